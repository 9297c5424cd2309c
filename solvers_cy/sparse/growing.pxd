cdef class Growing:
    # Memory whose need shows only as it is filled. It keeps its contents when it moves.
    cdef void* block
    cdef size_t capacity

    cdef void* grow(self, size_t size) except NULL


cdef inline void* reserve(Growing memory, size_t size) except NULL:
    return memory.block if size < memory.capacity else memory.grow(size)
