"""Work space whose size is not known beforehand."""

from libc.stdlib cimport free, realloc


cdef class Growing:
    def __dealloc__(self):
        free(self.block)

    cdef void* grow(self, size_t size) except NULL:
        size += size // 2 + 64
        cdef void* block = realloc(self.block, size)
        if block == NULL:
            raise MemoryError(f"no memory for {size / 1e9:.1f} GB of a sparse factorization")
        self.block, self.capacity = block, size
        return block
