"""Which events happen when: at the times of a schedule, or when a condition turns true."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, ceil, fabs, floor, isfinite

from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.interfaces cimport BAD_EVENT, PILE_UP, REACHED, is_same_time

# Events pile up if the gaps between them keep shrinking, to this part of the longest. Much
# further on, rounding errors would let a bouncing ball fall through its floor.
cdef const double PILED_GAP = 1e-6
cdef const double PILED_ULPS = 1000
cdef enum:
    MIN_SHORTER_GAPS = 2

cdef const double COUNT_ROUNDING = 1e-9  # of a period, so that both ends are included


cdef class Event:
    def __init__(self, int line, bint is_timed, int row, Function jump, targets, bint stops):
        cdef Py_ssize_t k
        self.line, self.is_timed, self.row, self.stops = line, is_timed, row, stops
        self.jump, self.memory = jump, Workspace()
        self.targets = self.memory.integers(len(targets))
        for k in range(len(targets)):
            self.targets[k] = targets[k]


cdef class Events:
    def __init__(self, events, Function conditions, Function schedules):
        cdef Event event
        cdef Py_ssize_t k
        self.conditions, self.schedules, self.memory = conditions, schedules, Workspace()
        self.timed, self.conditional, self.first_leaf = [], [], 1
        for event in events:
            (self.timed if event.is_timed else self.conditional).append(event)
        while self.first_leaf < len(self.timed):
            self.first_leaf *= 2
        self.earliest = self.memory.integers(2 * self.first_leaf)
        for k, event in enumerate(self.timed):
            event.leaf = self.first_leaf + k
        self.truths = self.memory.doubles(conditions.m)
        self.times, self.slopes = self.memory.doubles(schedules.m), Entries()

    cdef int begin(self, const double* z, double end) except -1:
        cdef Event event
        cdef double first, period, last, passed, slack
        cdef Py_ssize_t k
        self.start, self.end, self.last = z[self.schedules.n - 1], end, None
        self.resolution = PILED_ULPS * DBL_EPSILON * fabs(self.start)
        self.direction = -1 if end < self.start else 1
        self.schedules.evaluate(z, self.times, True)
        self.slopes.size = 0
        self.schedules.jacobian_entries(self.slopes)
        for event in self.conditional:
            event.watch = Watch(INFINITY, 0, 0, NAN, NAN, 0, 0, False, False)
        for k in range(2 * self.first_leaf):
            self.earliest[k] = -1
        for event in self.timed:
            first, period, last = (
                self.times[event.row], self.times[event.row + 1], self.times[event.row + 2])
            if not (isfinite(first) and isfinite(period) and last == last):
                self.last = event
                return BAD_EVENT
            if last != first and not period > PILED_ULPS * DBL_EPSILON * fabs(end):
                self.last = event
                return PILE_UP
            period = period if last != first else 1
            slack = COUNT_ROUNDING * (last != first) + 4 * DBL_EPSILON * fabs(first) / period
            passed = (self.start - first) / period
            event.watch.n_times = floor((last - first) / period + slack) + 1
            event.watch.number = (max(ceil(passed - slack), 0) if self.direction > 0
                                  else min(floor(passed + slack), event.watch.n_times - 1))
            self.schedule(event)
        return REACHED

    cdef void schedule(self, Event event) noexcept:
        cdef double first = self.times[event.row]
        cdef double t = first + event.watch.number * self.times[event.row + 1]
        if is_same_time(t, self.end, first):
            t = self.end
        elif (t - self.start) * self.direction < 0 or is_same_time(t, self.start, first):
            t = self.start
        if not 0 <= event.watch.number < event.watch.n_times or (t - self.end) * self.direction > 0:
            t = INFINITY
        event.watch.next_time = t
        cdef Py_ssize_t k = event.leaf
        self.earliest[k] = -1 if t == INFINITY else k - self.first_leaf
        while k > 1:
            k //= 2
            self.earliest[k] = self.earlier_of(self.earliest[2 * k], self.earliest[2 * k + 1])

    cdef int earlier_of(self, int left, int right) noexcept:
        """At the same time it is the left one, whose line comes first."""
        if left < 0 or right < 0:
            return max(left, right)
        cdef double one = (<Event>self.timed[left]).watch.next_time
        cdef double other = (<Event>self.timed[right]).watch.next_time
        if (other - one) * self.direction < 0 and not is_same_time(other, one, self.start):
            return right
        return left

    cdef Py_ssize_t first_slope(self, int row) noexcept:
        cdef Py_ssize_t middle, low = 0, high = self.slopes.size
        while low < high:
            middle = (low + high) // 2
            if self.slopes.rows[middle] < row:
                low = middle + 1
            else:
                high = middle
        return low

    cdef Event next_timed(self):
        return None if self.earliest[1] < 0 else self.timed[self.earliest[1]]

    cdef int check_conditions(self, const double* z, bint may_fire) except -1:
        cdef Event event
        cdef bint is_true
        if not self.conditions.m:
            return 0
        self.conditions.evaluate(z, self.truths, False)
        for event in self.conditional:
            is_true = fabs(self.truths[event.row]) > 0
            event.watch.is_pending |= may_fire and is_true and not event.watch.was_true
            event.watch.was_true = is_true
        return 0

    cdef Event next_pending(self):
        cdef Event event
        for event in self.conditional:
            if event.watch.is_pending:
                event.watch.is_pending = False
                return event
        return None

    cdef bint piles_up(self, Event event, double t) noexcept:
        cdef Watch* watch = &event.watch
        cdef double gap = fabs(t - watch.last_time)
        watch.n_shorter = watch.n_shorter + 1 if gap <= watch.last_gap else 0
        watch.last_time, watch.last_gap = t, gap
        if gap > watch.longest_gap:
            watch.longest_gap = gap
        return watch.n_shorter >= MIN_SHORTER_GAPS and (
            gap <= PILED_GAP * watch.longest_gap + self.resolution)
