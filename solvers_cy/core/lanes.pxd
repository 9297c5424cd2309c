# For vectors of a few numbers, where a loop's set-up or a call would cost more than its work.

from libc.string cimport memcpy


cdef extern from *:
    """
    typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
    #define ufo_pair(first, second) ((Pair){first, second})
    #define ufo_lane(both, index) ((both)[index])
    """
    # Two neighbouring doubles, with the arithmetic of one. Every 64-bit processor has it.
    ctypedef double Pair
    Pair pair "ufo_pair"(double first, double second) noexcept nogil
    double lane "ufo_lane"(Pair both, int index) noexcept nogil


cdef inline Pair* pair_at(const double* numbers) noexcept nogil:
    return <Pair*>numbers


cdef inline void move(Py_ssize_t count, const double* source, double* target) noexcept nogil:
    """A copy. It reads singly, as a wide load would stall on numbers that were just so stored."""
    cdef const volatile double* numbers = source
    if count > 8:
        memcpy(target, source, count * sizeof(double))
        return
    if count & 1:
        target[count - 1] = numbers[count - 1]
    if count >= 2:
        pair_at(target)[0] = pair(numbers[0], numbers[1])
        if count >= 4:
            pair_at(target)[1] = pair(numbers[2], numbers[3])
            if count >= 6:
                pair_at(target)[2] = pair(numbers[4], numbers[5])
                if count == 8:
                    pair_at(target)[3] = pair(numbers[6], numbers[7])
