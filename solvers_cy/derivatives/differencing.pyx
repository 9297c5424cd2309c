"""What finite differences of values and of gradients share: typical sizes and perturbed points."""

from libc.math cimport INFINITY, fabs

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport copy
from solvers_cy.derivatives.colouring cimport ColumnGroups

from solvers_cy.common.gate import LimitReached


cdef class LimitedTally(Tally):
    def __init__(self, long max_values):
        self.max_values = max_values


cdef class Differencing(Function):
    def __init__(self, Function inner, pattern_at, on_detail):
        cdef Py_ssize_t i
        super().__init__(inner.n, inner.m)
        self.inner, self.pattern_at, self.on_detail = inner, pattern_at, on_detail
        self.exact_gradients, self.exact_hessians = inner.exact_gradients, inner.exact_hessians
        self.has_normal_matrix = inner.has_normal_matrix
        self.tally = Tally()
        self.memory = Workspace()
        self.lower, self.upper = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.point, self.typical = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.perturbed, self.opposite = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.most_sizes = ((<Differencing>inner).most_sizes if isinstance(inner, Differencing)
                           else self.memory.doubles(self.n))
        for i in range(self.n):
            self.lower[i], self.upper[i] = -INFINITY, INFINITY

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        if tally is not self.tally:  # another solve, which owes nothing to the last
            self.tally, self.has_point = tally, False
        copy(self.n, doubles_of(lower, self.n), self.lower)
        copy(self.n, doubles_of(upper, self.n), self.upper)
        return self.inner.attach(tally, lower, upper)

    cdef int keep_point(self, const double* x, double least_typical) except -1:
        cdef Py_ssize_t i
        copy(self.n, x, self.point)
        if not self.has_point:  # a small starting value suggests a small variable
            for i in range(self.n):
                self.typical[i] = min(max(fabs(x[i]), least_typical), 1.0) if x[i] != 0 else 1
        self.has_point = True
        return 0

    cdef double size_of(self, Py_ssize_t variable) noexcept:
        cdef double size = max(fabs(self.point[variable]), self.typical[variable])
        return min(size, self.most_sizes[variable]) if self.most_sizes[variable] else size

    cdef int evaluate_counted(self, const double* x, double* out, bint keep) except -1:
        if type(self.tally) is LimitedTally and (
                self.tally.values >= (<LimitedTally>self.tally).max_values):
            raise LimitReached("MFV")
        self.tally.pulse()
        self.tally.values += 1
        return self.inner.evaluate(x, out, keep)

    cdef ColumnGroups current_groups(self, Py_ssize_t n_rows, bint is_symmetric):
        if self.groups is None:
            self.groups = ColumnGroups(n_rows, self.n, is_symmetric)
        if self.pattern_at is not None:  # asked at every point: a branch may show new entries
            entries = self.pattern_at(to_vector(self.point, self.n))
            if entries is not None:
                self.groups.cover(entries)
        return self.groups

    cdef double perturb_along(self, const double* direction, double relative_step) noexcept:
        cdef Py_ssize_t i
        cdef double x, room, ahead, step = INFINITY
        for i in range(self.n):
            room = max(self.upper[i] - self.point[i], self.point[i] - self.lower[i])
            if direction[i] != 0 and room > 0:
                step = min(step, min(relative_step * self.size_of(i), room) / fabs(direction[i]))
        if step == INFINITY:
            step = 0
        for i in range(self.n):
            x = self.perturbed[i] = self.opposite[i] = self.point[i]
            ahead = x + step * direction[i]
            if self.lower[i] <= ahead <= self.upper[i]:
                self.perturbed[i] = ahead
            else:
                self.opposite[i] = min(max(x - step * direction[i], self.lower[i]), self.upper[i])
        return step
