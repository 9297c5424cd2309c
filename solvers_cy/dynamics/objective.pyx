"""An objective that depends on the solution of differential equations."""

from libc.math cimport NAN, fabs

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot
from solvers_cy.dynamics.equations cimport GIVEN, SQUARES, Adjoint, Equations, Sensitivities
from solvers_cy.dynamics.hybrid cimport Hybrid, Segment
from solvers_cy.dynamics.integrator cimport MIN_STEPS, Integrator
from solvers_cy.dynamics.interfaces cimport (
    REACHED, Observer, Step, Stepper, interpolate, stage_time,
)
from solvers_cy.dynamics.nearby cimport is_nearby
from solvers_cy.dynamics.switched cimport Switched

import numpy as np


cdef class SquaresQuadrature(Observer):
    """Sums weighted squares, with their gradient and Gauss-Newton matrix if the run gives them.

    The integral comes from Gauss-Legendre quadrature of each step's dense output. As one more ODE
    it would be wrong by the tolerance, and could be negative. This way the error of a perfect fit
    is the square of the tolerance.
    """

    cdef Equations equations
    cdef Sensitivities sensitivities  # None in a run for the value alone
    cdef Observer next_observer
    cdef Py_ssize_t n
    cdef Workspace memory
    cdef double* rules[2]  # nodes, then weights: 4 for cubics and quartics, else 8
    cdef double value
    cdef double* gradient
    cdef double* matrix  # its lower half
    cdef double* point
    cdef double* rows  # the Jacobian of the residuals

    def __init__(self, Equations equations, bint with_matrix):
        self.equations, self.n = equations, equations.n_variables
        self.memory = Workspace()
        for k in range(2):
            nodes, weights = np.polynomial.legendre.leggauss(4 * k + 4)
            self.rules[k] = self.memory.copy_of(np.r_[nodes + 1, weights] / 2, 8 * k + 8)
        self.gradient = self.memory.doubles(self.n)
        self.matrix = self.memory.doubles(self.n * self.n * with_matrix)
        self.point = self.memory.doubles(equations.width * (self.n * with_matrix + 1))
        self.rows = self.memory.doubles(equations.n_states * self.n * with_matrix)

    cdef int begin(self, double t, const double* y) except -1:
        self.value = 0
        if self.sensitivities is not None:
            clear(self.n, self.gradient)
            clear(self.n * self.n, self.matrix)
        return 0 if self.next_observer is None else self.next_observer.begin(t, y)

    cdef int advance(self, const Step* step, Stepper stepper) except -1:
        cdef Equations equations = self.equations
        cdef double* rule = self.rules[stepper.degree > 4]
        cdef double* weights = equations.values + equations.n_states
        cdef int k, count = 8 if stepper.degree > 4 else 4
        if equations.integrand == SQUARES:
            stepper.complete(step)
            for k in range(count):
                interpolate(
                    stepper.polynomial, stepper.degree, stepper.n, rule[k], stepper.n, self.point)
                equations.evaluate(
                    stage_time(step, rule[k]), self.point, self.sensitivities is not None)
                self.add(self.point, step.h * rule[count + k], weights,
                         weights + equations.n_states, True)
        return 0 if self.next_observer is None else self.next_observer.advance(step, stepper)

    cdef int add(self, const double* y, double factor, const double* weights,
                 const double* targets, bint from_function) except -1:
        cdef Py_ssize_t i, j, n = self.n, n_states = self.equations.n_states
        cdef double* row
        for i in range(n_states):
            self.value += 0.5 * factor * weights[i] * (y[i] - targets[i]) * (y[i] - targets[i])
        if self.sensitivities is None:
            return 0
        for i in range(n_states):
            for j in range(n):
                self.rows[i * n + j] = (
                    y[(j + 1) * self.equations.width + i] / self.sensitivities.units[j])
        if from_function:
            self.add_own_dependence(y, factor, weights, targets)
        for i in range(n_states):
            row = self.rows + i * n
            if weights[i] != 0:
                axpy(n, factor * weights[i] * (y[i] - targets[i]), row, self.gradient)
                for j in range(n):
                    axpy(j + 1, factor * weights[i] * row[j], row, self.matrix + j * n)
        return 0

    cdef int add_own_dependence(
        self, const double* y, double factor, const double* weights, const double* targets
    ) except -1:
        """Weights and targets may themselves depend on the states and the variables."""
        cdef Entries entries = self.equations.entries
        cdef Py_ssize_t k, i, j, column, n_states = self.equations.n_states
        cdef double change
        cdef double* out
        entries.size = 0
        self.equations.function.jacobian_entries(entries)
        for k in range(entries.size):
            i, column = entries.rows[k] % n_states, entries.columns[k]
            if entries.rows[k] < n_states or column >= n_states + self.n:
                continue
            if entries.rows[k] < 2 * n_states:
                out, change = self.gradient, 0.5 * factor * (y[i] - targets[i]) ** 2
            else:
                out, change = self.rows + i * self.n, -1
            change *= entries.values[k]
            if column >= n_states:
                out[column - n_states] += change
                continue
            for j in range(self.n):
                out[j] += change * (
                    y[(j + 1) * self.equations.width + column] / self.sensitivities.units[j])
        return 0


cdef class DynamicalObjective(Function):
    """The integral plus the terminal part, as a function of the variables; NaN if the run fails.

    `model` is a `solvers.dynamics.objective.DynamicalModel`. `make_integrator(system)` gives the
    integrator of a system. Without adjoint or sensitivities, it gives values only.
    """

    cdef Equations equations
    cdef Function initial, terminal
    cdef double start, end
    cdef bint by_adjoint, by_sensitivities, has_gradient, has_matrix, has_history
    cdef Tally tally
    cdef Integrator plain, forward, backward
    cdef Sensitivities sensitivities
    cdef Adjoint adjoint
    cdef Hybrid hybrid  # of the plain runs, if there are switches and an adjoint
    cdef list segments  # of the run that has the history
    cdef SquaresQuadrature squares
    cdef readonly bint has_switched, was_stiff  # in any run
    cdef Workspace memory
    cdef double* kept_x
    cdef double* fixed_state
    cdef double* final_state
    cdef double* end_weights  # null if there are no squares at the end
    cdef double* end_targets
    cdef double* slope
    cdef double* matrix
    cdef double* by_z

    def __init__(self, Equations equations, model, make_integrator, bint by_adjoint,
                 bint by_sensitivities, bint with_matrix):
        cdef Py_ssize_t n_states = equations.n_states
        super().__init__(equations.n_variables, 1)
        self.exact_hessians, self.has_normal_matrix = False, with_matrix
        self.equations, self.initial, self.terminal = equations, model.initial, model.terminal
        self.start, self.end = model.interval
        self.by_adjoint, self.by_sensitivities = by_adjoint, by_sensitivities
        self.exact_gradients = by_adjoint or by_sensitivities
        self.tally, self.memory = Tally(), Workspace()
        self.plain = make_integrator(equations)
        if by_adjoint:
            self.adjoint = Adjoint(equations)
            self.backward = make_integrator(self.adjoint)
            self.backward.longest_step = (
                self.backward.longest_step or fabs(self.end - self.start) / MIN_STEPS)
            self.hybrid = self.plain.transitions
            if self.hybrid is not None:
                self.hybrid.segments = []
        if with_matrix or by_sensitivities:
            self.sensitivities = Sensitivities(equations, self.n)
            self.forward = make_integrator(self.sensitivities)
        if equations.integrand == SQUARES or model.end_weights is not None:
            self.squares = SquaresQuadrature(equations, self.forward is not None)
        if model.end_weights is not None:
            self.end_weights = self.memory.copy_of(model.end_weights, n_states)
            self.end_targets = self.memory.copy_of(model.end_targets, n_states)
        self.fixed_state = self.memory.copy_of(model.state, n_states)
        self.final_state = self.memory.doubles(n_states)
        self.kept_x = self.memory.doubles(self.n)
        self.slope = self.memory.doubles(self.n)
        self.matrix = self.memory.doubles(self.n * self.n * with_matrix)
        self.by_z = self.memory.doubles(n_states + self.n + 1)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.tally = tally
        free = np.full(self.equations.n_states, np.inf)
        low = np.concatenate([-free, lower, [min(self.start, self.end)]])
        high = np.concatenate([free, upper, [max(self.start, self.end)]])
        self.equations.function.attach(self.equations.tally, low, high)
        if self.terminal is not None:
            self.terminal.attach(self.equations.tally, low, high)
        if self.initial is not None:
            self.initial.attach(self.equations.tally, lower, upper)
        return 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        copy(self.n, x, self.equations.x)
        if keep:
            copy(self.n, x, self.kept_x)
            self.has_gradient = self.has_matrix = self.has_history = False
        # Value and gradient from the same steps agree far better than the tolerance, and a value
        # that may be compared with theirs to the last digits must come the same way.
        if self.by_sensitivities and (
                keep or self.has_gradient and is_nearby(self.n, x, self.kept_x)):
            out[0] = self.run_forward(keep)
            if self.forward.end == REACHED:
                return 0
        out[0] = self.run_plain(keep and self.by_adjoint)
        return 0

    cdef int load_start(self, double* y, bint keep) except -1:
        clear(self.equations.width, y)
        if self.initial is None:
            copy(self.equations.n_states, self.fixed_state, y)
            return 0
        return self.initial.evaluate(self.equations.x, y, keep)

    cdef int run(
        self, Integrator integrator, double start, double end, Observer observer
    ) except -1:
        integrator.stop_tally = self.tally
        integrator.run(start, end, observer)
        self.has_switched |= integrator.has_switched
        self.was_stiff |= integrator.stiff_time == integrator.stiff_time
        return integrator.end == REACHED

    cdef Observer observer(self, Sensitivities sensitivities, Observer next_observer):
        if self.squares is None:
            return next_observer
        self.squares.sensitivities, self.squares.next_observer = sensitivities, next_observer
        return self.squares

    cdef double total(self, const double* y, bint keep) except? -1:
        """The objective from the final unknowns. With `keep`, by_z is the terminal gradient."""
        cdef Equations equations = self.equations
        cdef double one = 1, value = 0
        clear(equations.function.n, self.by_z)
        if self.terminal is not None:
            copy(equations.n_states, y, equations.z)
            equations.x[self.n] = self.end
            self.terminal.evaluate(equations.z, &value, keep)
            if keep:
                self.terminal.gradient(&one, self.by_z)
        if self.end_weights != NULL:
            self.squares.add(y, 1, self.end_weights, self.end_targets, False)
        if self.squares is not None:
            value += self.squares.value
        return value + y[equations.n_states] if equations.integrand == GIVEN else value

    cdef double run_plain(self, bint with_history) except? -1:
        self.load_start(self.plain.y, False)
        if not self.run(self.plain, self.start, self.end,
                        self.observer(None, self.adjoint.history if with_history else None)):
            return NAN
        if with_history:
            self.has_history = True
            self.segments = None if self.hybrid is None else self.hybrid.segments
            copy(self.equations.n_states, self.plain.y, self.final_state)
        return self.total(self.plain.y, False)

    cdef double run_forward(self, bint keep) except? -1:
        cdef Py_ssize_t j, k, width = self.equations.width
        cdef double* y = self.forward.y
        cdef double* units = self.sensitivities.units
        cdef double value
        cdef Entries entries = self.equations.entries
        clear(self.sensitivities.size, y)
        self.load_start(y, True)
        for j in range(self.n):
            units[j] = max(fabs(self.equations.x[j]), 1)
        if self.initial is not None:
            entries.size = 0
            self.initial.jacobian_entries(entries)
            for k in range(entries.size):
                j = entries.columns[k]
                y[(j + 1) * width + entries.rows[k]] += entries.values[k] * units[j]
        if not self.run(
                self.forward, self.start, self.end, self.observer(self.sensitivities, None)):
            return NAN
        value = self.total(y, keep)
        if keep:
            self.keep_derivatives(y)
        return value

    cdef void keep_derivatives(self, const double* y) noexcept:
        cdef Py_ssize_t j, n_states = self.equations.n_states, width = self.equations.width
        for j in range(self.n):
            y += width
            self.slope[j] = self.by_z[n_states + j] + (
                dot(n_states, self.by_z, y)
                + (y[n_states] if self.equations.integrand == GIVEN else 0)
            ) / self.sensitivities.units[j]
        if self.squares is not None:
            axpy(self.n, 1, self.squares.gradient, self.slope)
            copy(self.n * self.n, self.squares.matrix, self.matrix)
        self.has_gradient = self.has_matrix = True

    cdef int run_backward(self) except -1:
        cdef Py_ssize_t i, n_states = self.equations.n_states
        cdef double* y = self.backward.y
        copy(self.n, self.kept_x, self.equations.x)
        copy(n_states, self.final_state, self.plain.y)
        self.observer(None, None)
        self.total(self.plain.y, True)
        copy(n_states + self.n, self.by_z, y)
        if self.end_weights != NULL:
            for i in range(n_states):
                y[i] += self.end_weights[i] * (self.final_state[i] - self.end_targets[i])
        self.has_history = False
        if not (self.run(self.backward, self.end, self.start, None) if self.segments is None
                else self.run_segments_backward()):
            return 0
        clear(self.n, self.slope)
        if self.initial is not None:
            self.load_start(self.plain.y, True)
            self.initial.gradient(y, self.slope)
        axpy(self.n, 1, y + n_states, self.slope)
        self.has_gradient = True
        return 0

    cdef int run_segments_backward(self) except -1:
        """Each in its own mode, with the transposes of the sensitivities' jumps between them."""
        cdef Switched function = self.equations.function
        cdef Py_ssize_t n_states = self.equations.n_states
        cdef double* y = self.backward.y
        cdef double* direction
        cdef double weight, end = self.end
        cdef Segment segment
        try:
            function.is_probing = True
            for segment in reversed(self.segments):
                function.mode = segment.mode
                if not self.run(self.backward, end, segment.start, None):
                    return False
                self.backward.resumes |= end != segment.start
                end = segment.start
                for jump, normal in reversed(segment.corrections):
                    direction = doubles_of(jump, self.equations.width)
                    weight = dot(n_states, y, direction) + (
                        direction[n_states] if self.equations.integrand == GIVEN else 0)
                    axpy(n_states + self.n, -weight, doubles_of(normal, function.n), y)
            return True
        finally:
            self.backward.resumes = function.is_probing = False
            function.release()

    cdef int gradient(self, const double* weights, double* out) except -1:
        cdef Py_ssize_t j
        if self.has_history and not self.has_gradient:
            self.run_backward()
        for j in range(self.n):
            out[j] = weights[0] * (self.slope[j] if self.has_gradient else NAN) if weights[0] else 0
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef double one = 1
        cdef Py_ssize_t j
        self.gradient(&one, self.by_z)
        for j in range(self.n):
            add_entry(out, 0, j, self.by_z[j])
        return 0

    cdef int normal_matrix(self, double* out) except -1:
        cdef Py_ssize_t i, j, n = self.n
        if not (self.by_sensitivities or self.has_matrix):
            copy(n, self.kept_x, self.equations.x)
            self.run_forward(True)
        for i in range(n):
            for j in range(i + 1):
                out[i * n + j] = out[j * n + i] = self.matrix[i * n + j] if self.has_matrix else NAN
        return 0

    def initial_state(self, x):
        """Also gives the equations these variables."""
        copy(self.n, doubles_of(x, self.n), self.equations.x)
        self.load_start(self.plain.y, False)
        return to_vector(self.plain.y, self.equations.n_states)
