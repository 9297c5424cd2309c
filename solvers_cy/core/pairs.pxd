# Two doubles in a vector register, which every 64-bit processor has. A loop over pairs needs none
# of the tests for overlap and length with which the compiler guards its own vector loops.

cdef extern from *:
    """
    typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
    #define pair_at(place) (*(const Pair*)(place))
    #define put_pair(place, pair) (*(Pair*)(place) = (pair))
    #define pair_of(first, second) ((Pair){first, second})
    #define pair_sum(pair) ((pair)[0] + (pair)[1])
    """
    ctypedef double Pair  # +, - and * work on both halves

    Pair pair_at(const double* place) noexcept nogil
    void put_pair(double* place, Pair pair) noexcept nogil
    Pair pair_of(double first, double second) noexcept nogil
    double pair_sum(Pair pair) noexcept nogil
