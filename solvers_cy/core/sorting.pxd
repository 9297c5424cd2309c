# The indices of a sparse row or column, which are mostly few, in rising order.

from libc.stdlib cimport qsort


cdef inline int compare_integers(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]


cdef inline void sort_integers(int* items, int count) noexcept nogil:
    cdef int i, j, item
    if count > 64:
        qsort(items, count, sizeof(int), compare_integers)
        return
    for i in range(1, count):
        item = items[i]
        j = i
        while j > 0 and items[j - 1] > item:
            items[j] = items[j - 1]
            j -= 1
        items[j] = item
