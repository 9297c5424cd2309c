"""Motion along switching surfaces, as of a block that friction holds."""

from libc.math cimport NAN

from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, dot
from solvers_cy.dynamics.branches cimport Pattern, copy_margins, margin_at
from solvers_cy.dynamics.fixed_sizes cimport Other
from solvers_cy.dynamics.interfaces cimport clamp
from solvers_cy.dynamics.small_lu cimport eliminate, substitute
from solvers_cy.dynamics.switched cimport Mode, Switched

cdef enum:
    SURFACE_MARGINS = 4  # the share and the drift, each from both sides

# A difference of the normals, which are differences themselves, needs a longer step than they.
cdef const double SECOND_STEP_RATIO = 16


cdef class Sliding(Mode):
    """`surfaces` is a `solvers.dynamics.sliding.Surfaces`."""

    def __init__(self, Switched owner, surfaces):
        cdef Py_ssize_t k, count = len(surfaces.margins), n = owner.n
        super().__init__(surfaces.source)
        self.patterns, self.n_surfaces = list(surfaces.patterns), count
        self.n_margins = SURFACE_MARGINS * count + 2 * sum([each.size for each in self.patterns])
        self.memory = Workspace()
        self.share_slack = self.memory.copy_of(surfaces.share_slack, count)
        self.surfaces, self.held = self.memory.integers(count), self.memory.integers(count)
        for k in range(count):
            self.surfaces[k], self.held[k] = surfaces.margins[k], surfaces.held[k]
        self.normals = self.memory.copy_of(surfaces.normals, count * n)
        self.allowed_drift = self.memory.copy_of(surfaces.allowed_drift, count)
        if surfaces.steps is not None:
            self.steps = self.memory.copy_of(surfaces.steps, n)
        if surfaces.offsets is not None:
            self.offsets = self.memory.copy_of(surfaces.offsets, (count + 1) * n)
        self.z, self.point = self.memory.doubles(n), self.memory.doubles(n)
        self.rates, self.shares = self.memory.doubles(owner.m), self.memory.doubles(count)
        self.jumps = self.memory.doubles(count * owner.m)
        self.directions = self.memory.doubles(count * owner.m)
        self.factors, self.pivots = self.memory.doubles(count * count), self.memory.integers(count)
        self.work = self.memory.doubles(2 * count * n)

    cdef double* point_of(self, Switched owner, Py_ssize_t k) noexcept:
        copy(owner.n, self.z, self.point)
        if self.offsets != NULL:
            axpy(owner.n_states, 1, self.offsets + k * owner.n, self.point)
        return self.point

    cdef int project(self, Switched owner) except -1:
        """Onto the surfaces, since a root would magnify the least drift."""
        cdef Py_ssize_t k, n = owner.n_states
        cdef double* across = self.point
        owner.update_arguments(self.pattern, self.z)
        for k in range(self.n_surfaces):
            copy(n, self.offsets, across)
            axpy(n, -1, self.offsets + (k + 1) * owner.n, across)
            axpy(n, -margin_at(self.pattern, self.surfaces[k])
                 / dot(n, self.normals + k * owner.n, across), across, self.z)
        return 0

    cdef int evaluate(self, Switched owner, const double* z, double* out, bint keep) except -1:
        cdef Py_ssize_t j, k, count = self.n_surfaces, n = owner.n, m = owner.m
        cdef double* normal
        copy(n, z, self.z)
        if self.steps != NULL:
            owner.differentiate_margins(
                self.pattern, count, self.surfaces, z, self.steps, self.normals)
        if self.offsets != NULL:
            self.project(owner)
        owner.tally.values += count
        owner.follow(self.patterns[0], self.point_of(owner, 0), self.rates, False, owner.is_probing)
        for k in range(count):
            owner.follow(
                self.patterns[k + 1], self.point_of(owner, k + 1), self.jumps + k * m, False, True)
            axpy(m, -1, self.rates, self.jumps + k * m)
        for j in range(count):
            normal = self.normals + j * n
            self.shares[j] = -dot(owner.n_states, normal, self.rates) - normal[n - 1]
            for k in range(count):
                self.factors[k * count + j] = dot(owner.n_states, normal, self.jumps + k * m)
        if eliminate(<Other*>NULL, count, self.factors, self.pivots):
            substitute(count, self.factors, self.pivots, self.shares)
            for k in range(count):
                axpy(m, self.shares[k], self.jumps + k * m, self.rates)
            for k in range(count):
                if self.held[k] >= 0:  # exactly, so that a body at rest does not creep
                    self.rates[self.held[k]] = 0
        else:  # a jump has vanished, which ends the mode
            for k in range(count):
                self.shares[k] = NAN
        copy(m, self.rates, out)
        return 0

    cdef void find_directions(self, Switched owner) noexcept:
        cdef Py_ssize_t j, k, count = self.n_surfaces, m = owner.m
        clear(count * m, self.directions)
        for j in range(count if self.shares[0] == self.shares[0] else 0):
            clear(count, self.work)
            self.work[j] = 1
            substitute(count, self.factors, self.pivots, self.work)
            for k in range(count):
                axpy(m, self.work[k], self.jumps + k * m, self.directions + j * m)

    cdef int jacobian_entries(self, Switched owner, Entries out) except -1:
        """The blend of the patterns' Jacobians, less what would lead off the surfaces."""
        cdef Py_ssize_t e, i, j, k, first, begin = out.size, count = self.n_surfaces, n = owner.n
        cdef double weight, base_weight = 1
        cdef double* leaving = self.work
        self.find_directions(owner)
        for k in range(count, -1, -1):
            weight = self.shares[k - 1] if k else base_weight
            base_weight -= weight
            owner.follow(self.patterns[k], self.point_of(owner, k), owner.values, True, True)
            first = out.size
            owner.function.jacobian_entries(out)
            for e in range(first, out.size):
                out.values[e] *= weight
        clear(count * n, leaving)
        if self.steps != NULL:
            self.add_normal_rates(owner, leaving)
        for e in range(begin, out.size):
            for k in range(count if out.rows[e] < owner.n_states else 0):
                if self.normals[k * n + out.rows[e]] != 0:
                    leaving[k * n + out.columns[e]] += (
                        self.normals[k * n + out.rows[e]] * out.values[e])
        for k in range(count):
            for i in range(owner.m):
                weight = self.directions[k * owner.m + i]
                for j in range(n if weight != 0 else 0):
                    if leaving[k * n + j] != 0:
                        add_entry(out, i, j, -weight * leaving[k * n + j])
        return 0

    cdef int add_normal_rates(self, Switched owner, double* out) except -1:
        """How the normals turn along the motion."""
        cdef Py_ssize_t side, n = owner.n, size = self.n_surfaces * n
        cdef double t = self.z[n - 1], reach = SECOND_STEP_RATIO * self.steps[n - 1]
        cdef double[2] times = [clamp(t - reach, owner.earliest, t), min(t + reach, owner.latest)]
        for side in range(2):
            copy(n, self.z, self.point)
            axpy(owner.n_states, times[side] - t, self.rates, self.point)
            self.point[n - 1] = times[side]
            owner.differentiate_margins(
                self.pattern, self.n_surfaces, self.surfaces, self.point, self.steps, out + size)
            axpy(size, (2 * side - 1) / (times[1] - times[0]), out + size, out)
        return 0

    cdef int margins(self, Switched owner, const double* z, double* out) except -1:
        cdef Py_ssize_t k
        cdef Pattern pattern
        cdef double drift, share
        for pattern in self.patterns:
            owner.update_arguments(pattern, z)
            copy_margins(pattern, out)
            out += 2 * pattern.size
        owner.is_probing = True
        self.evaluate(owner, z, self.rates, False)
        owner.is_probing = False
        owner.update_arguments(self.pattern, z)
        for k in range(self.n_surfaces):
            drift, share = margin_at(self.pattern, self.surfaces[k]), self.shares[k]
            out[0] = self.share_slack[k] + share if share == share else -1
            out[1] = self.share_slack[k] + 1 - share if share == share else -1
            out[2], out[3] = self.allowed_drift[k] + drift, self.allowed_drift[k] - drift
            out += SURFACE_MARGINS
        return 0

    cdef Pattern pattern_of(self, Py_ssize_t* index):
        """None for the margins of the surfaces."""
        cdef Pattern pattern
        for pattern in self.patterns:
            if index[0] < 2 * pattern.size:
                return pattern
            index[0] -= 2 * pattern.size
        return None
