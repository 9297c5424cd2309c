cimport cython

from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport Workspace

cpdef enum Solver:
    DUAL  # Goldfarb and Idnani; needs a positive definite Hessian
    RANGE_SPACE  # primal; needs a positive definite Hessian, or none
    NULL_SPACE  # primal; takes any Hessian, and finds a local minimum

cdef enum Answer:
    SOLVED
    INCONSISTENT  # the multipliers combine the constraints into a contradiction
    ENDLESS  # the objective falls without end along `direction`
    NOT_CONVEX
    CYCLING


cdef class Observer:
    cdef int moved(self) except -1  # the program's point has changed


@cython.final
cdef class Program:
    # Minimize gradient . x + x' hessian x / 2 with lower <= (x, rows x) <= upper. Constraint k is
    # a bound for k < n, else row k - n. Matrices have n columns; n and m may vary between solves.
    cdef Py_ssize_t n, m
    cdef bint linear  # the Hessian is zero, and not read
    cdef double* hessian
    cdef double* gradient
    cdef double* rows
    cdef double* lower
    cdef double* upper
    cdef double* noise  # a violation that rounding in the constraint's value explains
    cdef double row_error  # relative error of the rows and the gradient

    cdef double* x
    cdef double* direction
    cdef double* multipliers  # positive at a lower bound
    cdef long steps
    cdef bint bent  # the solve met negative curvature
    cdef Model model  # for pulses and details; may be None
    cdef Observer observer  # may be None

    # The working set has normals N, with basis N = (triangle, 0)'. The rows of `basis` are
    # orthonormal in the Euclidean metric or in the Hessian's; those past n_active span the null
    # space. Row j of `triangle` belongs to constraint active[j].
    cdef bint in_metric  # the Hessian's
    cdef Py_ssize_t n_active
    cdef int* active
    cdef int* side  # of each constraint: 1 held at its lower bound, -1 at its upper, else 0
    cdef double* basis
    cdef double* triangle
    cdef double* factor  # Cholesky's, of the Hessian or the reduced Hessian
    cdef double known_pivot  # what `factorize` gave, while the caller vouches for the factor; or 0
    cdef double* norms
    cdef double* image  # the last vector that was transformed by the basis
    cdef double free_norm  # of a transformed normal, past n_active
    cdef double* activities  # of all constraints, as last measured
    cdef double* work
    cdef Workspace memory

    # A guess at the working set: the last one, unless the caller knows better.
    cdef int n_guessed
    cdef int* guessed
    cdef int* guessed_side

    cdef void measure_rows(self) noexcept
    cdef double activity(self, int k, const double* vector) noexcept
    cdef void measure_activities(self, const double* vector, double* out) noexcept
    cdef double uncertainty(self, int k, const double* vector, double size) noexcept
    cdef double value(self) noexcept
    cdef bint is_out_of_reach(self) noexcept  # whether one row alone contradicts the bounds
    # The least pivot, as a share of its diagonal entry; 0 unless safely positive definite.
    cdef double factorize(self) noexcept
    cdef void reset(self, bint in_metric) noexcept  # an empty working set
    cdef void transform(self, const double* vector) noexcept
    cdef bint transform_normal(self, int k) noexcept  # false if the working set spans it
    cdef void add(self, int k, int side) noexcept  # after transform_normal(k)
    cdef void drop(self, int position) noexcept
    cdef void combination(self, double* out) noexcept  # of the normals that makes `image`
    cdef void restore(self, double* vector, bint onto_bounds) noexcept
    cdef bint remember(self) noexcept  # true if the guess was right
    cdef int count_step(self, int entered, int left, bint moved) except -1
