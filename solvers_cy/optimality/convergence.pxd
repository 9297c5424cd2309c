cimport cython

from solvers_cy.common.gate cimport Model
from solvers_cy.optimality.history cimport Criterion, Estimate, History
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.probes cimport Probes
from solvers_cy.optimality.proposal cimport Tolerances
from solvers_cy.optimality.second_order cimport SecondOrder
from solvers_cy.optimality.verdict cimport Verdict


@cython.final
cdef class ConvergenceTest:
    # For a feasible point that has been loaded. Methods that give an `int` Decision also fill in
    # the verdict.
    cdef Model model
    cdef History history
    cdef Tolerances tolerances
    cdef KktPoint point
    cdef Probes probes
    cdef Verdict verdict
    cdef int form  # a HessianForm
    cdef list second_orders  # by form, each made when first needed

    cdef int runaway(self, int decision, direction) except -1
    cdef int lower_point(self) except -1
    cdef SecondOrder second_order(self, int form)
    cdef SecondOrder examine(self, double budget)
    cdef int optimality(self) except -1

    cdef double budget(self) noexcept
    cdef SecondOrder examine_differences(self)
    cdef int reload(self) except -1
    cdef double reduced_cost_error(self) noexcept
    cdef double allowed(self) noexcept
    cdef double margin(self, const Estimate* newton) noexcept
    cdef int smooth_optimality(self, SecondOrder second) except -1
    cdef int without_criterion(self, const Estimate* newton) except -1
    cdef bint moves_tiny_variable(self, const Estimate* newton) noexcept
    cdef void widen_scale(self, SecondOrder second) noexcept
    cdef bint is_noisy(self) noexcept
    cdef bint is_complementary(self) noexcept
    cdef bint is_within_tolerance(self, SecondOrder second) noexcept
    cdef int is_limit_of_precision(self, const Estimate* newton) except -1
    cdef int is_too_noisy(self, SecondOrder second) except -1
    cdef double with_curvature(self, double variation, SecondOrder second) noexcept
    cdef bint is_surely_regular(self, SecondOrder second) noexcept
    cdef int finds_descent_in_cone(self, SecondOrder second) except -1
    cdef int finds_descent_in_valley(self, SecondOrder second) except -1
    cdef int is_flat_fit(self) except -1
    cdef int nonsmooth_optimality(self) except -1


cdef int decision_by(Criterion criterion) noexcept
