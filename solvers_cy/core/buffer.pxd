cdef class GrowingBuffer:
    # A block of memory that keeps its contents when it grows, but may then move.
    cdef void* block
    cdef size_t capacity  # in bytes
    cdef str purpose

    cdef void* grow(self, size_t size) except NULL


cdef inline void* reserved(GrowingBuffer memory, size_t size) except NULL:
    """The block, with room for at least `size` bytes."""
    return memory.block if size < memory.capacity else memory.grow(size)
