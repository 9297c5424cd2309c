"""Stores a solution on the output mesh, and as a finer curve for pictures."""

cimport cython
from libc.math cimport fabs, sqrt

from solvers_cy.core.buffer cimport GrowingBuffer
from solvers_cy.core.memory cimport Workspace, to_matrix
from solvers_cy.core.vectors cimport copy, move
from solvers_cy.dynamics.interfaces cimport Observer, Step, Stepper, interpolate, is_same_time

cdef enum:
    MIN_CURVE_POINTS = 400  # about the width of a picture, in dots
    JUMP_SHARE = 4  # the jumps may take up one in so many of the curve's points
    MAX_CHORDS = 16  # of the curve, in one step that is not long

cdef const double CHORD_TOLERANCE = 5e-4  # of a picture's height, which is less than a dot
cdef const double TINY_RANGE = 1e-300  # avoids 0/0 for a state that is constant


cdef class RowBuffer(GrowingBuffer):
    def __init__(self):
        super().__init__("the stored solution")


@cython.final
cdef class Recorder(Observer):
    """Keeps the first n unknowns on a mesh, and as a curve of at most about `max_points`.

    The mesh has so many equal intervals, or with 0 every step. Rows begin with their time.
    """

    cdef Py_ssize_t n, max_points, n_intervals, n_passed, stride, n_skipped
    cdef double start, end, span, next_time
    cdef Workspace memory
    cdef double* reached
    cdef double* lowest
    cdef double* highest
    cdef RowBuffer mesh, curve, events

    def __init__(self, Py_ssize_t n, interval, Py_ssize_t n_intervals, Py_ssize_t max_points):
        self.n, self.n_intervals, self.max_points = n, n_intervals, max_points
        self.start, self.end = interval
        self.span = self.end - self.start
        self.memory, self.mesh, self.curve = Workspace(), RowBuffer(), RowBuffer()
        self.events = RowBuffer()
        self.reached = self.memory.doubles(n + 1)
        self.lowest, self.highest = self.memory.doubles(n), self.memory.doubles(n)

    cdef int begin(self, double t, const double* y) except -1:
        self.mesh.size = self.curve.size = self.events.size = self.n_passed = self.n_skipped = 0
        self.set_next_mesh_time()
        self.stride = 1
        move(self.n, y, self.lowest)
        move(self.n, y, self.highest)
        self.set_reached(t, y)
        self.add_reached(self.mesh)
        return self.add_reached(self.curve)

    cdef int advance(self, const Step* step, Stepper stepper) except -1:
        cdef int k, n_chords = self.count_chords(step)
        self.set_reached(step.t_new, step.y_new)
        if not self.n_intervals:
            self.add_reached(self.mesh)
        while self.n_passed < self.n_intervals and (
                self.next_time <= step.t_new if step.h > 0 else self.next_time >= step.t_new):
            self.add(self.mesh, self.next_time, step, stepper)
            self.n_passed += 1
            self.set_next_mesh_time()
        for k in range(n_chords - 1, -1, -1):
            self.n_skipped += 1
            if self.n_skipped >= self.stride:
                self.n_skipped = 0
                self.add(self.curve, step.t_new - step.h * k / n_chords, step, stepper)
        if self.curve.size > self.max_points * (self.n + 1):
            self.decimate()
        return 0

    cdef int jump(self, double t, const double* y, int line) except -1:
        """The curve gets both sides of a jump, and a point of an equal mesh the later one."""
        cdef Py_ssize_t width = self.n + 1
        cdef double* row = new_row(self.events, 2)
        row[0], row[1] = t, line
        if self.n_skipped:
            self.add_reached(self.curve)
        self.n_skipped = 0
        self.set_reached(t, y)
        self.add_reached(self.curve)
        if self.n_intervals:
            if not is_same_time(self.mesh.numbers[self.mesh.size - width], t, self.start):
                return 0
            self.mesh.size -= width
        return self.add_reached(self.mesh)

    cdef inline void set_next_mesh_time(self) noexcept:
        cdef Py_ssize_t number = self.n_passed + 1
        self.next_time = (self.end if number >= self.n_intervals
                          else number * self.span / self.n_intervals + self.start)

    cdef int count_chords(self, const Step* step) noexcept:
        """How many chords draw this step with no visible deviation from the solution."""
        cdef Py_ssize_t i
        cdef double change, deviation, worst = 0
        for i in range(self.n):
            self.lowest[i] = min(self.lowest[i], step.y_new[i])
            self.highest[i] = max(self.highest[i], step.y_new[i])
            change = step.y_new[i] - step.y[i]
            deviation = (fabs(step.h * step.slope[i] - change)
                         + fabs(step.h * step.slope_new[i] - change))
            worst = max(worst, deviation / (self.highest[i] - self.lowest[i] + TINY_RANGE))
        if worst < 8 * CHORD_TOLERANCE and fabs(step.h) * MIN_CURVE_POINTS < fabs(self.span):
            return 1  # as for most steps, with no root and no division
        return 1 + <int>max(min(sqrt(worst / (8 * CHORD_TOLERANCE)), MAX_CHORDS - 1.0),
                            step.h / self.span * MIN_CURVE_POINTS)

    cdef inline void set_reached(self, double t, const double* y) noexcept:
        self.reached[0] = t
        move(self.n, y, self.reached + 1)

    cdef int add_reached(self, RowBuffer table) except -1:
        move(self.n + 1, self.reached, new_row(table, self.n + 1))
        return 0

    cdef inline int add(
        self, RowBuffer table, double t, const Step* step, Stepper stepper
    ) except -1:
        cdef double* row
        if t == step.t_new:
            return self.add_reached(table)
        stepper.complete(step)
        row = new_row(table, self.n + 1)
        row[0] = t
        interpolate(
            stepper.polynomial, stepper.degree, stepper.n, (t - step.t) / step.h, self.n, row + 1)
        return 0

    cdef void decimate(self) noexcept:
        """Drop every other row. Both sides of a jump stay, unless there are too many."""
        cdef Py_ssize_t row, width = self.n + 1, kept = 1, n_rows = self.curve.size // width
        cdef bint keeps_jumps = self.events.size * JUMP_SHARE < self.max_points
        cdef double* numbers = self.curve.numbers
        cdef double t, last_time = numbers[0]
        for row in range(1, n_rows):
            t = numbers[row * width]
            if row % 2 == 0 or keeps_jumps and self.events.size and (
                    t == last_time or row + 1 < n_rows and t == numbers[(row + 1) * width]):
                if kept < row:
                    copy(width, numbers + row * width, numbers + kept * width)
                kept += 1
            last_time = t
        self.curve.size = kept * width
        self.stride *= 2

    cdef object rows_of(self, RowBuffer table):
        cdef Py_ssize_t size = table.size, width = self.n + 1
        if table.numbers[size - width] != self.reached[0]:
            self.add_reached(table)
        rows = to_matrix(table.numbers, table.size // width, width)
        table.size = size
        return rows

    def rows(self):
        """The mesh and the curve so far. Each ends with the point reached."""
        return self.rows_of(self.mesh), self.rows_of(self.curve)

    def event_rows(self):
        """The time and the line of each event so far."""
        return to_matrix(self.events.numbers, self.events.size // 2, 2)
