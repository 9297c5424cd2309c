# The choice of a step's length along any curve.

cdef class Ray:
    # A function of the length. Derivatives are those at the length last evaluated.
    cdef double value(self, double length) except? -1  # +inf where it is undefined
    cdef double slope(self) except? -1  # NaN where it is undefined; asked for if order >= 1
    cdef double curvature(self) except? -1  # asked for if order == 2
    # The change that the first slope predicts; length * slope unless the curve bends.
    cdef double predicted(self, double length, double slope) noexcept
    cdef double corner(self) noexcept  # the first length at which it bends; by default +inf


cdef class LineSearch:
    # LineSearch(order=$KDS, interpolation=$MES, acceptance=$KTERS, decrease=$EPS1,
    #            flatness=$EPS2, precision=$EPS3, lowest=$FMIN or -inf);
    # solvers.dense.steps.line_search(options, ...) makes one from the options.
    cdef readonly int order, interpolation, acceptance
    cdef readonly double decrease, flatness, precision, lowest
    cdef public double noise  # values closer than this are compared by their slopes; 0 at first
    cdef public double shortest  # give up below this length; 0 means after 40 trials
    cdef readonly double length, f  # what was found
    cdef readonly int trials
    cdef double history[11]
    cdef int n_history

    # 1 if a step in (0, longest] was found. The ray was then last evaluated there, and its slope
    # too if order >= 1.
    cdef int search(self, Ray ray, double f, double slope, double first, double longest) except -1
    cpdef void forget(self) noexcept  # the earlier values of a nonmonotone search
