"""Restoration: a damped barrier method on half the squared residual of the constraints."""

from libc.float cimport DBL_EPSILON
from libc.math cimport sqrt

from solvers_cy.common.gate cimport STEP, Model
from solvers_cy.core.vectors cimport copy, dot, max_norm, scale
from solvers_cy.optimality.proposal cimport GOING, LEAST_VIOLATION, STALLED
from solvers_cy.sparse.barrier cimport Barrier, PrimalDual
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.stopping cimport StoppingRule

cdef double NO_GAIN = 1e-9  # a share of the squares that is not worth a step


cdef inline double squares_of(Barrier barrier, PrimalDual* iterate) noexcept:
    return 0.5 * dot(barrier.form.m, iterate.c, iterate.c)


cdef int backtrack(Barrier barrier, double slope, double curvature, double length) except -1:
    """The number of trials after which the point has moved, or 0."""
    cdef double value = squares_of(barrier, &barrier.point) + barrier.mu * barrier.point.logarithms
    cdef int n_trials
    for n_trials in range(1, 60):
        if barrier.try_step(length) and (
                squares_of(barrier, &barrier.trial) + barrier.mu * barrier.trial.logarithms
                < value + 1e-4 * length * (slope + 0.5 * length * curvature)) and barrier.accept():
            return n_trials
        length *= 0.4
        if barrier.step_is_tiny(DBL_EPSILON / length):
            break
    barrier.return_to_point()
    return 0


cdef int leave_saddle(Barrier barrier, double squares) except -1:
    cdef double curvature = barrier.curve_down()
    if curvature == 0:
        return False
    for _ in range(2):
        if backtrack(barrier, 0, curvature * 1e3,
                     barrier.primal_length(0.9) * min(sqrt(squares / -curvature), 1)):
            return True
        scale(barrier.form.size, -1, barrier.dv)
    return False


cdef int lower_infeasibility(FilterSearch search, StoppingRule stopping) except -1:
    cdef Barrier barrier = search.barrier
    cdef Model model = barrier.form.model
    cdef int k, n_trials, n_bounds = barrier.form.n_bounds
    cdef double outer_mu = barrier.mu, goal = 0.5 * barrier.point.infeasibility
    cdef double squares = squares_of(barrier, &barrier.point), previous, slope, dual_length
    cdef double damping = 1e-4 * min(max_norm(barrier.form.m, barrier.point.c), 1)
    cdef double mu = 0.1 * squares / max(n_bounds, 1)
    cdef bint exact = False, flat
    for k in range(n_bounds):
        barrier.z[k] = mu / barrier.point.gaps[k]
    while squares > 0:
        barrier.mu = mu
        copy(barrier.form.m, barrier.point.c, barrier.y)
        barrier.refresh_residual()
        if exact and barrier.form.secant is None:
            barrier.form.load_curvature(0, barrier.y)
        else:
            barrier.form.load_no_curvature()
        if not barrier.factor(damping):
            return STALLED
        barrier.aim_at(mu)
        barrier.direction(NULL)
        slope = dot(barrier.form.size, barrier.residual, barrier.dv) + barrier.barrier_slope()
        dual_length = barrier.dual_length(0.99)
        model.advance()
        n_trials = 0
        flat = -slope <= NO_GAIN * squares
        if not flat:
            n_trials = backtrack(barrier, slope, 0, barrier.primal_length(0.99))
        barrier.move_bound_multipliers(dual_length)
        if n_trials == 0 and exact and mu * n_bounds <= NO_GAIN * squares and (
                not flat or damping <= 1e-14 * squares):
            n_trials = leave_saddle(barrier, squares)
            if n_trials == 0:
                stopping.examine()
                return (GOING if stopping.feasible else
                        LEAST_VIOLATION if -slope <= 1e-4 * squares else STALLED)
        previous, squares = squares, squares_of(barrier, &barrier.point)
        # Gauss-Newton while it does well: the residuals' own curvature then only hinders.
        exact = squares > 0.8 * previous
        damping *= 1e-3 if n_trials == 0 else 0.1 if n_trials == 1 else min(2.0 ** n_trials, 1e3)
        damping = max(damping, 1e-30 * squares)
        if n_trials == 0 or -slope <= max(mu * n_bounds, 0.01 * squares):
            mu *= 0.01 if n_trials == 0 else 0.2
        mu = max(min(mu, 0.1 * squares / max(n_bounds, 1)),
                 0.1 * NO_GAIN * squares / max(n_bounds, 1))
        stopping.examine()
        if model.topics & STEP:
            model.detail(STEP, "restoration", {
                "infeasibility": barrier.point.infeasibility, "trials": n_trials, "barrier": mu,
                "damping": damping})
        stopping.report()
        barrier.mu = outer_mu
        if barrier.point.infeasibility <= goal and search.passes(&barrier.point):
            break
    return GOING


cdef int restore(FilterSearch search, StoppingRule stopping) except -1:
    cdef Barrier barrier = search.barrier
    cdef double mu = barrier.mu
    cdef int k, stop
    search.remember()
    barrier.restoring = True
    stop = lower_infeasibility(search, stopping)
    barrier.restoring, barrier.mu = False, mu
    if stop == GOING:
        for k in range(barrier.form.n_bounds):
            barrier.z[k] = min(mu / barrier.point.gaps[k], 1e3)
        barrier.estimate_multipliers()
    return stop
