# Two doubles in a vector register, which every 64-bit processor has. A loop over pairs needs none
# of the tests for overlap and length with which the compiler guards its own vector loops.

cdef extern from *:
    """
    typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
    #define ufo_pair(first, second) ((Pair){first, second})
    #define ufo_lane(both, index) ((both)[index])
    """
    ctypedef double Pair  # +, - and * work on both halves
    Pair pair "ufo_pair"(double first, double second) noexcept nogil
    double lane "ufo_lane"(Pair both, int index) noexcept nogil


cdef inline Pair* pair_at(const double* numbers) noexcept nogil:
    return <Pair*>numbers


cdef inline double pair_sum(Pair both) noexcept nogil:
    return lane(both, 0) + lane(both, 1)
