cdef class Growing:
    # Memory whose need shows only as it is filled. It keeps its contents when it moves.
    cdef void* block
    cdef size_t capacity

    cdef void* grow(self, size_t size) except NULL


cdef inline void* reserve(Growing memory, size_t size) except NULL:
    return memory.block if size < memory.capacity else memory.grow(size)


# A fill-reducing order of the graph whose node i has the neighbours
# neighbours[starts[i]:starts[i + 1]]. The lists are overwritten; order[k] is the k-th pivot.
cdef int minimum_degree(int n, const int* starts, int* neighbours, int* order) except -1
