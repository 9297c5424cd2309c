"""A first iterate: within the linear constraints, and where the model and its slopes exist."""

from libc.math cimport fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.dual cimport find_nearest_point
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.program cimport INCONSISTENT, SOLVED, Program
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.vectors cimport copy
from solvers_cy.optimality.proposal cimport GOING, LEAST_VIOLATION, UNDEFINED
from solvers_cy.optimality.thresholds cimport rounding_noise


cpdef int begin(Iterate iterate, start, SparseMatrix rows) except -1:
    """GOING, UNDEFINED, or LEAST_VIOLATION if the linear constraints exclude each other.

    `rows` are the linear constraints, or None.
    """
    cdef double* x = doubles_of(start, iterate.n)
    cdef Program program = None
    cdef int answer
    cdef double margin
    cdef bint moved = False
    iterate.n_linear = 0 if rows is None else rows.n_rows
    if iterate.n_linear:
        program = Program(iterate.n, iterate.n_linear, Workspace())
    # A model is often undefined on a bound, or has an infinite slope there.
    for margin in (0.0, 1e-2, 1e-5):
        answer = place(iterate, x, rows, program, margin)
        if margin == 0 and answer != SOLVED:
            break
        moved |= differ(iterate, x)
        if answer == SOLVED and (margin == 0 or differ(iterate, x)) and adopt(iterate):
            return GOING
    if not moved and answer == SOLVED:
        return UNDEFINED
    # The linear constraints must be approached like any others.
    iterate.n_linear = 0
    copy(iterate.n, x, iterate.trial_x)
    if not adopt(iterate):
        return UNDEFINED
    return LEAST_VIOLATION if answer == INCONSISTENT and not moved else GOING


cdef bint differ(Iterate iterate, const double* x) noexcept:
    cdef Py_ssize_t i
    for i in range(iterate.n):
        if iterate.trial_x[i] != x[i]:
            return True
    return False


cdef int adopt(Iterate iterate) except -1:
    if not (iterate.evaluate() and iterate.accept()):
        return False
    iterate.use_largest_piece()
    iterate.renew_units(True)
    return True


cdef int place(Iterate iterate, const double* x, SparseMatrix rows, Program program,
               double margin) except -1:
    """Set trial_x to the nearest point that keeps this margin from the bounds."""
    cdef Model model = iterate.model
    cdef Py_ssize_t i, j, k, n = iterate.n
    cdef double inset, value, magnitude, lower, upper
    cdef int answer
    for i in range(n):
        inset = margin * min(max(fabs(x[i]), 1), model.upper[i] - model.lower[i])
        lower, upper = model.lower[i] + inset, model.upper[i] - inset
        iterate.trial_x[i] = min(max(x[i], lower), upper)
        if program is not None:
            program.lower[i] = (lower - x[i]) / max(fabs(x[i]), 1)
            program.upper[i] = (upper - x[i]) / max(fabs(x[i]), 1)
    if program is None:
        return SOLVED
    for j in range(program.m):
        value = magnitude = 0
        for k in range(rows.starts[j], rows.starts[j + 1]):
            i = rows.columns[k]
            program.rows[j * n + i] = rows.values[k] * max(fabs(x[i]), 1)
            value += rows.values[k] * x[i]
            magnitude += fabs(rows.values[k] * x[i])
        program.lower[n + j] = model.constraint_lower[j] - value
        program.upper[n + j] = model.constraint_upper[j] - value
        program.noise[n + j] = rounding_noise(2 * magnitude)
    program.model = model
    program.measure_rows()
    answer = find_nearest_point(program)
    for i in range(n):
        iterate.trial_x[i] = min(max(x[i] + program.x[i] * max(fabs(x[i]), 1), model.lower[i]),
                                 model.upper[i])
        if program.side[i] and margin == 0:
            iterate.trial_x[i] = model.lower[i] if program.side[i] > 0 else model.upper[i]
    return answer
