"""The user's ODEs as a System, with their forward sensitivity and adjoint equations."""

from libc.math cimport isfinite

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport doubles_of
from solvers_cy.core.vectors cimport clear, copy, move
from solvers_cy.derivatives.compiled_function cimport CompiledFunction, Span
from solvers_cy.derivatives.jit cimport execute
from solvers_cy.dynamics.formulas cimport Formulas
from solvers_cy.dynamics.interfaces cimport Observer, Step, Stepper, System, interpolate
from solvers_cy.dynamics.recorder cimport RowBuffer, new_row
from solvers_cy.dynamics.switched cimport Switched

cdef const double DIFFERENCE_NOISE = 1e-6  # finite differences can meet no tighter tolerance
cdef const double MIN_ABSOLUTE_TOLERANCE = 1e-150  # avoids 0/0 for a zero state with $TOLA=0


cdef class Equations(System):
    def __init__(self, Function function, Py_ssize_t n_states, int integrand, double relative,
                 double absolute):
        cdef Py_ssize_t i
        super().__init__(n_states, n_states + (integrand != NONE), 1,
                         (<Switched>function).tally if isinstance(function, Switched) else Tally())
        self.n_exact = self.size
        self.function, self.integrand = function, <Integrand>integrand
        self.n_variables = function.n - n_states - 1
        self.z = self.memory.doubles(function.n)
        self.x = self.z + n_states
        self.values = self.memory.doubles(function.m)
        self.weights = self.memory.doubles(function.m)
        self.entries = Entries()
        for i in range(self.size):
            self.relative[i], self.absolute[i] = relative, absolute + MIN_ABSOLUTE_TOLERANCE

    def set_algebraic(self, states):
        cdef Py_ssize_t i
        for i in states:
            self.mass[i] = 0

    def set_variables(self, x):
        copy(self.n_variables, doubles_of(x, self.n_variables), self.x)

    cdef int evaluate(self, double t, const double* y, bint keep) except -1:
        move(self.n_states, y, self.z)
        self.x[self.n_variables] = t
        self.tally.values += 1
        return self.function.evaluate(self.z, self.values, keep)

    cdef int rate(self, double t, const double* y, double* out) except -1:
        Equations.evaluate(self, t, y, False)
        self.copy_rates(out)
        return 0

    cdef void copy_rates(self, double* out) noexcept:
        cdef Py_ssize_t i, n = self.n_states
        cdef double residual
        if self.integrand != SQUARES:
            move(self.width, self.values, out)
            return
        move(n, self.values, out)
        out[n] = 0
        for i in range(n):
            residual = self.z[i] - self.values[2 * n + i]
            out[n] += 0.5 * self.values[n + i] * residual * residual

    cdef void set_integrand_weights(self) noexcept:
        """Set the integrand's derivatives with respect to the function's rows after the rates."""
        cdef Py_ssize_t i, n = self.n_states
        cdef double residual
        if self.integrand == GIVEN:
            self.weights[n] = 1
        elif self.integrand == SQUARES:
            for i in range(n):
                residual = self.z[i] - self.values[2 * n + i]
                self.weights[n + i] = 0.5 * residual * residual
                self.weights[2 * n + i] = -self.values[n + i] * residual

    cdef int differentiate(self) except -1:
        cdef Entries entries = self.entries
        cdef Py_ssize_t k, kept = 0, n = self.n_states
        cdef int row
        self.tally.gradients += 1
        entries.size = 0
        self.function.jacobian_entries(entries)
        if self.function.m == self.size:
            return 0
        self.set_integrand_weights()
        for k in range(entries.size):
            row = entries.rows[k]
            if row < n or self.weights[row] != 0:
                entries.rows[kept], entries.columns[kept] = min(row, n), entries.columns[k]
                entries.values[kept] = entries.values[k] * (1 if row < n else self.weights[row])
                kept += 1
        entries.size = kept
        if self.integrand == SQUARES:
            for k in range(n):
                add_entry(entries, n, k, -self.weights[2 * n + k])
        return 0

    cdef int jacobian(self, double t, const double* y, Entries out, double* by_time) except -1:
        cdef Entries entries = self.entries
        cdef Py_ssize_t k
        Equations.evaluate(self, t, y, True)
        Equations.differentiate(self)
        for k in range(entries.size):
            if entries.columns[k] < self.n_states:
                add_entry(out, entries.rows[k], entries.columns[k], entries.values[k])
            elif entries.columns[k] == self.function.n - 1 and isfinite(entries.values[k]):
                by_time[entries.rows[k]] += entries.values[k]
        return 0


cdef class CompiledEquations(Equations):
    """A faster path that reads and writes a compiled routine's variables directly."""

    cdef CompiledFunction compiled

    def __init__(self, CompiledFunction function, *arguments):
        super().__init__(function, *arguments)
        self.compiled = function

    cdef int rate(self, double t, const double* y, double* out) except -1:
        cdef Span* inputs = self.compiled.inputs
        self.compiled.program.n_loads += 1
        self.tally.values += 1
        move(self.n_states, y, inputs[0].values)
        if self.n_variables:
            move(self.n_variables, self.x, inputs[1].values)
        inputs[self.compiled.n_inputs - 1].values[0] = t
        execute(self.compiled.code)
        move(self.n_states, self.compiled.outputs[0].values, out)
        if self.integrand == GIVEN:
            out[self.n_states] = self.compiled.outputs[1].values[0]
        return 0


cdef class FormulaEquations(Equations):
    """The same for formulas with no switches and no integrand."""

    cdef Formulas formulas

    def __init__(self, Formulas function, *arguments):
        super().__init__(function, *arguments)
        self.formulas = function

    cdef int rate(self, double t, const double* y, double* out) except -1:
        cdef double* z = self.formulas.slots
        self.tally.values += 1
        move(self.n_states, y, z)
        move(self.n_variables, self.x, z + self.n_states)
        z[self.n_states + self.n_variables] = t
        self.formulas.evaluate_slots(out, False)
        return 0


def equations_of(Function function, Py_ssize_t n_states, int integrand, *tolerances):
    if isinstance(function, Formulas) and (<Formulas>function).branches is None and (
            function.m == n_states):
        return FormulaEquations(function, n_states, integrand, *tolerances)
    cdef CompiledFunction compiled = function if isinstance(function, CompiledFunction) else None
    is_direct = (
        compiled is not None and compiled.carried_state is None and integrand != SQUARES
        and compiled.inputs[0].count == compiled.outputs[0].count == n_states
        and compiled.inputs[compiled.n_inputs - 1].count == 1)
    kind = CompiledEquations if is_direct else Equations
    return kind(function, n_states, integrand, *tolerances)


cdef void share_tolerances(Equations equations, System derived, Py_ssize_t first) noexcept:
    """The unknowns from `first` on are derivatives."""
    cdef Py_ssize_t i
    cdef double floor
    for i in range(derived.size):
        floor = 0 if i < first or equations.function.exact_gradients else DIFFERENCE_NOISE
        derived.relative[i] = max(equations.relative[0], floor)
        derived.absolute[i] = max(equations.absolute[0], floor)


cdef class Sensitivities(System):
    def __init__(self, Equations equations, Py_ssize_t n_varied):
        cdef Py_ssize_t i
        super().__init__(equations.n_states, equations.width, 1 + n_varied, equations.tally)
        self.equations, self.n_exact, self.n_varied = equations, equations.width, n_varied
        self.units = self.memory.doubles(n_varied)
        for i in range(self.size):
            self.mass[i] = equations.mass[i % self.width]
        share_tolerances(equations, self, self.width)

    cdef int rate(self, double t, const double* y, double* out) except -1:
        cdef Entries entries = self.equations.entries
        cdef Py_ssize_t k, j, row, column, width = self.width
        cdef Py_ssize_t n_variables = self.n_varied
        cdef double value
        self.equations.evaluate(t, y, True)
        self.equations.copy_rates(out)
        self.equations.differentiate()
        clear(self.size - width, out + width)
        for k in range(entries.size):
            row, column, value = entries.rows[k], entries.columns[k], entries.values[k]
            if column >= self.n_states:
                if (j := column - self.n_states) < n_variables:
                    out[(j + 1) * width + row] += value * self.units[j]
            elif isfinite(value):
                for j in range(1, n_variables + 1):
                    out[j * width + row] += value * y[j * width + column]
            else:
                for j in range(1, n_variables + 1):
                    if y[j * width + column] != 0:  # else this derivative does not count
                        out[j * width + row] += value * y[j * width + column]
        return 0

    cdef int jacobian(self, double t, const double* y, Entries out, double* by_time) except -1:
        return self.equations.jacobian(t, y, out, by_time)


cdef struct Piece:
    double t, h
    Py_ssize_t offset, degree


cdef class DenseSolution(Observer):
    def __init__(self, Py_ssize_t n):
        self.n, self.steps, self.polynomials = n, RowBuffer(), RowBuffer()

    cdef int begin(self, double t, const double* y) except -1:
        self.steps.size = self.polynomials.size = self.current = 0
        # The start as a constant piece: there may be no step at all.
        (<Piece*>new_row(self.steps, 4))[0] = Piece(t, 1, 0, 0)
        copy(self.n, y, new_row(self.polynomials, self.n))
        return 0

    cdef int advance(self, const Step* step, Stepper stepper) except -1:
        cdef int k
        stepper.complete(step)
        self.current += 1
        (<Piece*>new_row(self.steps, 4))[0] = Piece(
            step.t, step.h, self.polynomials.size, stepper.degree)
        for k in range(stepper.degree + 1):
            copy(self.n, stepper.polynomial + k * stepper.n, new_row(self.polynomials, self.n))
        return 0

    cdef void state_at(self, double t, double* out) noexcept:
        cdef Piece* pieces = <Piece*>self.steps.numbers
        cdef Py_ssize_t k = self.current, last = self.steps.size // 4 - 1
        while k > 1 and (t - pieces[k].t) / pieces[k].h < 0:
            k -= 1
        while k < last and (t - pieces[k + 1].t) / pieces[k + 1].h > 0:
            k += 1
        self.current = k
        interpolate(self.polynomials.numbers + pieces[k].offset, pieces[k].degree, self.n,
                    (t - pieces[k].t) / pieces[k].h, self.n, out)


cdef class Adjoint(System):
    def __init__(self, Equations equations):
        super().__init__(
            equations.n_states, equations.n_states + equations.n_variables, 1, equations.tally)
        self.equations, self.history = equations, DenseSolution(equations.n_states)
        self.state = self.memory.doubles(self.n_states)
        self.gradient = self.memory.doubles(equations.function.n)
        share_tolerances(equations, self, 0)

    cdef int rate(self, double t, const double* y, double* out) except -1:
        cdef Equations equations = self.equations
        cdef Py_ssize_t i
        self.history.state_at(t, self.state)
        equations.evaluate(t, self.state, True)
        copy(self.n_states, y, equations.weights)
        equations.set_integrand_weights()
        equations.function.gradient(equations.weights, self.gradient)
        for i in range(self.size):
            out[i] = -self.gradient[i]
        if equations.integrand == SQUARES:
            for i in range(self.n_states):
                out[i] += equations.weights[2 * self.n_states + i]
        return 0

    cdef int jacobian(self, double t, const double* y, Entries out, double* by_time) except -1:
        cdef Entries entries = self.equations.entries
        cdef Py_ssize_t k
        self.history.state_at(t, self.state)
        self.equations.evaluate(t, self.state, True)
        self.equations.differentiate()
        for k in range(entries.size):
            if entries.rows[k] < self.n_states and entries.columns[k] < self.size:
                add_entry(out, entries.columns[k], entries.rows[k], -entries.values[k])
        return 0
