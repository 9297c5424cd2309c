# Huge pages spare large arrays most of their page faults. `start` is that of a page.

cdef extern from *:
    """
    #include <sys/mman.h>
    #ifdef MADV_HUGEPAGE
    #define prefer_huge_pages(start, size) madvise(start, size, MADV_HUGEPAGE)
    #else
    #define prefer_huge_pages(start, size) 0
    #endif
    """
    int prefer_huge_pages(void* start, size_t size)
