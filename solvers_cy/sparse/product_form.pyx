"""Variable metric updates of sparse LDL' factors, in product form.

An update of rank two turns L into L M, where M is a triangle that two vectors describe (Bennett;
Gill, Golub, Murray and Saunders). Only the entries of L M within the pattern of L are formed. D is
that of the full update, so the matrix stays positive definite.
"""

from libc.math cimport INFINITY

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace, integers_of
from solvers_cy.core.sorting cimport sort_integers
from solvers_cy.core.vectors cimport all_finite, copy, scale
from solvers_cy.dense.metrics cimport WIDENING, secant_of, tell
from solvers_cy.dense.parts cimport Iterate
from solvers_cy.dense.updates cimport MetricUpdate, Secant
from solvers_cy.sparse.analysis cimport Analysis
from solvers_cy.sparse.hessians cimport SparseCurvature
from solvers_cy.sparse.kkt cimport KktSystem
from solvers_cy.sparse.ldl cimport Ldl

import numpy as np


cdef class ProductForm(SparseCurvature):
    """Row k of `terms` is the k-th column of L, and its weight is that entry of D.

    The sum of these outer products is factored only for a shift or for a held variable.
    """

    cdef MetricUpdate rule
    cdef Analysis analysis
    cdef bint uses_own_factors

    def __init__(self, Model model, SparseMatrix pattern, MetricUpdate rule):
        super().__init__(model, False, False)
        cdef Ldl plan = Ldl(pattern, model.tally)
        plan.analyse()
        self.rule, self.analysis, self.envelope = rule, plan.analysis, None
        self.terms = factor_pattern(self.analysis)
        self.system = KktSystem(self.n, self.hessian, self.terms, None, model.tally)

    cdef int refresh(self, Iterate at) except -1:
        cdef int place, k
        for place in range(self.n):
            self.system.weights[place] = 1
            for k in range(self.terms.starts[place], self.terms.starts[place + 1]):
                self.terms.values[k] = self.terms.columns[k] == self.analysis.order[place]
        self.rule.reset()
        self.sized = False
        return self.changed(at)

    cdef int restart(self, Iterate at) except -1:
        return not self.rule.fresh and self.refresh(at)

    cdef int update(self, Iterate at) except -1:
        cdef Secant secant = secant_of(at)
        cdef MetricUpdate rule = self.rule
        self.multiply(at, at.step, rule.step_image)
        self.divide(at.change, rule.change_image)
        if rule.formula in (10, 11):
            self.divide(at.gradient, rule.gradient_image)
        cdef bint updated = rule.plan(self.n, &secant, False)
        tell(at, rule, updated, "", NULL)
        scale(self.n, 1 / (rule.gamma if updated else WIDENING), self.system.weights)
        self.sized |= updated
        if updated and not self.add_pair(rule.change, rule.step_image, rule.weights):
            return self.refresh(at)
        return self.changed(at)

    cdef bint add_pair(self, double* first, double* second, const double* weights) noexcept:
        """Add [first second] weights [first second]'. False if rounding has spoilt a pivot."""
        cdef SparseMatrix factor = self.terms
        cdef double* pivots = self.system.weights
        cdef double lead = weights[0], cross = weights[1], rest = weights[2]
        cdef double p, q, by_first, by_second, pivot
        cdef int place, k, row, own
        for place in range(self.n):
            own = self.analysis.order[place]
            p, q = first[own], second[own]
            by_first, by_second = lead * p + cross * q, cross * p + rest * q
            pivots[place] = pivot = pivots[place] + p * by_first + q * by_second
            if not 0 < pivot < INFINITY:
                return False
            lead -= by_first * by_first / pivot
            cross -= by_first * by_second / pivot
            rest -= by_second * by_second / pivot
            for k in range(factor.starts[place], factor.starts[place + 1]):
                row = factor.columns[k]  # the pivot's own entry becomes zero in both vectors
                first[row] -= p * factor.values[k]
                second[row] -= q * factor.values[k]
                factor.values[k] += (by_first * first[row] + by_second * second[row]) / pivot
        return all_finite(factor.n_entries, factor.values)

    cdef void divide(self, const double* vector, double* out) noexcept:
        cdef SparseMatrix factor = self.terms
        cdef int place, k, own
        cdef double value
        copy(self.n, vector, out)
        for place in range(self.n):
            own = self.analysis.order[place]
            value = out[own]
            for k in range(factor.starts[place], factor.starts[place + 1]):
                out[factor.columns[k]] -= value * factor.values[k]
            out[own] = value / self.system.weights[place]
        for place in range(self.n - 1, -1, -1):
            own = self.analysis.order[place]
            value, out[own] = out[own], 0
            for k in range(factor.starts[place], factor.starts[place + 1]):
                value -= factor.values[k] * out[factor.columns[k]]
            out[own] = value

    cdef int factor(self, Iterate at, double shift) except -1:
        self.uses_own_factors = shift == 0 and at.n_held == 0
        return self.uses_own_factors or SparseCurvature.factor(self, at, shift)

    cdef int factor_modified(self, Iterate at) except -1:
        return self.factor(at, 0) or SparseCurvature.factor_modified(self, at)

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        if not self.uses_own_factors:
            return SparseCurvature.solve(self, at, vector, out)
        self.divide(vector, out)
        return 0


cdef SparseMatrix factor_pattern(Analysis plan):
    """The columns of L, as rows. Each has the matrix's own entries and those of its children."""
    cdef int place, k, child, row, end = 0, n = plan.n
    cdef Workspace scratch = Workspace()
    cdef int* seen = scratch.integers(n)  # these three count places from 1
    cdef int* first_child = scratch.integers(n)
    cdef int* sibling = scratch.integers(n)
    if plan.n_factor_entries >= 2.0 ** 31:
        raise MemoryError("the sparse factors have more than 2**31 entries")
    start_array = np.zeros(n + 1, np.int32)
    row_array = np.empty(int(plan.n_factor_entries), np.int32)
    cdef int* starts = integers_of(start_array, n + 1)
    cdef int* rows = integers_of(row_array, len(row_array))
    for place in range(n):
        for k in range(plan.entry_starts[place], plan.entry_starts[place + 1]):
            rows[end] = plan.entry_rows[k]
            seen[rows[end]] = place + 1
            end += 1
        child = first_child[place]
        while child:
            for row in rows[starts[child - 1] + 1:starts[child]]:
                if seen[row] != place + 1:
                    rows[end], seen[row] = row, place + 1
                    end += 1
            child = sibling[child - 1]
        starts[place + 1] = end
        sort_integers(rows + starts[place], end - starts[place])
        if end > starts[place] + 1:
            row = rows[starts[place] + 1]  # the parent
            sibling[place], first_child[row] = first_child[row], place + 1
    for k in range(end):
        rows[k] = plan.order[rows[k]]
    for place in range(n):
        sort_integers(rows + starts[place], starts[place + 1] - starts[place])
    cdef SparseMatrix factor = SparseMatrix(n, n)
    factor.adopt(start_array, row_array[:end])
    return factor
