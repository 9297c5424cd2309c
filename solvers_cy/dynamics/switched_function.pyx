"""A compiled right-hand side with switches, made safe for an integrator that locks them."""

cimport cython
from libc.math cimport NAN, isfinite

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.vectors cimport all_finite
from solvers_cy.derivatives.checkpoint cimport Checkpoint
from solvers_cy.dynamics.branches cimport (
    FREE,
    LOCKED,
    RECORDING,
    Branches,
    Switch,
    Trace,
    Use,
    decide,
    take_branch,
)

cdef enum:
    MOST_RECORDINGS = 16  # at one point; each lets a flag act on the statements before it
    MOST_UNSETTLED = 8  # points in a row; fewer may be a timer that has just been set
    MOST_STRAYS = 50  # restarts after which stages took another way; more suggest rounding noise
    FEW_FREE_RUNS = 100  # are not worth a compilation of the plain code
    MOST_FREE_FAULTS = 30  # since the last crossing; if shorter steps fail too, it is a real one

TAKE_BRANCH_AT_ADDRESS = <size_t>&take_branch_at


def timed_only_address(Branches branches):
    return <size_t>&branches.trace.is_timed_only


cdef double take_branch_at(Trace* trace, int site, int kind, double argument) noexcept nogil:
    """From the first switch that is not the recorded one, the rest of the evaluation is free."""
    cdef Py_ssize_t position = trace.position
    if site < 0 and trace.is_timed_only:
        return decide(kind, argument)
    if trace.use == RECORDING:
        if position < trace.size:
            trace.switches[position].site = site
    elif trace.use == LOCKED and position < trace.size and trace.switches[position].site != site:
        mark_missed(trace.switches + position)
        trace.position = trace.size
    return take_branch(trace, kind, argument)


cdef inline void mark_missed(Switch* switch) noexcept nogil:
    """The integrator takes this for a crossing, and so records the switches anew."""
    switch.argument, switch.is_watched = NAN, True


cpdef bint is_beyond_switch(Branches branches) noexcept:
    """Whether this evaluation has been held on a branch that it would not have taken by itself."""
    cdef Trace* trace = &branches.trace
    cdef Py_ssize_t k
    if trace.use != LOCKED:
        return False
    for k in range(min(trace.position, trace.size)):
        if trace.switches[k].branch != decide(trace.switches[k].kind, trace.switches[k].argument):
            return True
    return False


cdef struct Summary:
    # Of one recording, in sums that tell whether another is the same.
    double branches, arguments
    Py_ssize_t n_ties  # switches whose argument is exactly zero


cdef Summary summarize(const Trace* trace) noexcept:
    cdef Summary summary = Summary(trace.position, 0, 0)
    cdef const Switch* switch
    cdef Py_ssize_t k
    for k in range(min(trace.position, trace.size)):
        switch = trace.switches + k
        if isfinite(switch.argument):
            summary.branches += (k + 1) * (switch.branch + switch.site)
            summary.arguments += (k + 1) * switch.argument
            summary.n_ties += switch.argument == 0
    return summary


@cython.final
cdef class SwitchedFunction(Function):
    """Beyond a locked switch or in a probe, an exception of the class `fault` gives NaN values.

    `checkpoint` covers what the code prints, and what it carries from one evaluation to the next.
    `quick_checkpoint` leaves out large arrays, and serves while locks keep any flag from changing.

    `plain` is `base` without the reports of switches, and so is faster while none is wanted. If
    `base` has derivatives by the user, which know of no locks, `automatic` stands in for it beyond
    a switch. `on_unsettled` is called if the switches cannot be locked, and so stay free.
    """

    cdef Branches branches
    cdef Function base, plain, automatic
    cdef Function kept  # the one that has the derivatives; None where the values are undefined
    cdef Checkpoint checkpoint, quick_checkpoint
    cdef bint has_effects, has_timed
    cdef object fault, on_unsettled
    cdef bint has_strayed  # a stage has met other switches than those of the last recording
    cdef bint stays_free
    cdef int n_unsettled, n_strays, n_free_faults, n_free_runs

    def __init__(self, Function base, Function plain, Function automatic, Branches branches,
                 bint has_timed, Checkpoint checkpoint, Checkpoint quick_checkpoint, fault,
                 on_unsettled):
        super().__init__(base.n, base.m)
        self.exact_gradients, self.exact_hessians = base.exact_gradients, base.exact_hessians
        self.base, self.plain, self.automatic = base, plain, automatic
        self.branches, self.has_timed = branches, has_timed
        self.checkpoint, self.quick_checkpoint = checkpoint, quick_checkpoint
        self.fault, self.on_unsettled = fault, on_unsettled
        self.has_effects = checkpoint.prints or checkpoint.variables.size > 0

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        if self.automatic is not None:
            self.automatic.attach(tally, lower, upper)
        self.plain.attach(tally, lower, upper)
        return self.base.attach(tally, lower, upper)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        if not (self.branches.trace.is_probe and self.has_effects):
            return self.run(x, out, keep)
        cdef bint is_locked = self.branches.trace.use == LOCKED
        cdef Checkpoint checkpoint = self.quick_checkpoint if is_locked else self.checkpoint
        checkpoint.save()
        try:
            checkpoint.mute(True)
            return self.run(x, out, keep)
        finally:
            checkpoint.restore()

    cdef inline int run(self, const double* x, double* out, bint keep) except -1:
        cdef Trace* trace = &self.branches.trace
        cdef Use use = trace.use
        cdef Py_ssize_t row
        if keep:
            self.kept = self.base
        try:
            if use == FREE or self.stays_free or trace.is_timed_only and not self.has_timed:
                self.run_free(x, out, keep)
            elif use == LOCKED:
                self.run_locked(x, out, keep)
            else:
                self.record(x, out, keep)
        except self.fault:
            # The integrator repeats an undefined stage with free switches, as a probe.
            self.n_free_faults += use == FREE and all_finite(self.n, x)
            if not self.is_off_solution() or self.n_free_faults > MOST_FREE_FAULTS:
                raise
            for row in range(self.m):
                out[row] = NAN
            if keep:
                self.kept = None
        return 0

    cdef bint is_off_solution(self) noexcept:
        return self.branches.trace.is_probe or is_beyond_switch(self.branches)

    cdef inline int run_locked(self, const double* x, double* out, bint keep) except -1:
        cdef Trace* trace = &self.branches.trace
        self.base.evaluate(x, out, keep)
        self.has_strayed |= trace.position != trace.size and not trace.is_probe
        if trace.position < trace.size:  # a choice that is no switch has passed this one by
            mark_missed(trace.switches + trace.position)
        if keep and self.automatic is not None and is_beyond_switch(self.branches):
            self.kept = self.automatic
            self.repeat(self.automatic, x, out, True)
        return 0

    cdef int record(self, const double* x, double* out, bint keep) except -1:
        self.base.evaluate(x, out, keep)
        cdef bint is_settled = self.checkpoint.variables.size == 0 or self.settle(x, out, keep)
        if self.branches.trace.is_probe:
            return 0
        self.n_unsettled = 0 if is_settled else self.n_unsettled + 1
        self.n_strays += self.has_strayed
        self.n_free_faults, self.has_strayed = 0, False
        if self.n_unsettled == MOST_UNSETTLED or self.n_strays == MOST_STRAYS:
            self.stays_free, self.branches.trace.position = True, 0
            self.on_unsettled()
        return 0

    cdef int settle(self, const double* x, double* out, bint keep) except -1:
        """Record again until nothing changes, since the code may set a flag that alters its way."""
        cdef Summary first = summarize(&self.branches.trace), last = first, previous = first
        for _ in range(MOST_RECORDINGS):
            self.repeat(self.base, x, out, keep)
            previous, last = last, summarize(&self.branches.trace)
            if last.branches == previous.branches and last.arguments == previous.arguments:
                break
        # A new tie comes of a comparison with the last evaluation, as in a running maximum.
        return last.branches == previous.branches and last.n_ties <= first.n_ties

    cdef int repeat(self, Function function, const double* x, double* out, bint keep) except -1:
        if not self.checkpoint.prints:
            return function.evaluate(x, out, keep)
        files = self.checkpoint.files
        was_muted, files.muted = files.muted, True
        try:
            return function.evaluate(x, out, keep)
        finally:
            files.muted = was_muted

    cdef int run_free(self, const double* x, double* out, bint keep) except -1:
        cdef Trace* trace = &self.branches.trace
        if self.n_free_runs > FEW_FREE_RUNS:
            if keep:
                self.kept = self.plain
            return self.plain.evaluate(x, out, keep)
        self.n_free_runs += not trace.is_probe
        use, trace.use = trace.use, FREE
        try:
            return self.base.evaluate(x, out, keep)
        finally:
            trace.use = use

    # Finite differences and replays run the code again, and so may meet a fault as well.

    cdef int jacobian_entries(self, Entries out) except -1:
        try:
            if self.kept is not None:
                return self.kept.jacobian_entries(out)
        except self.fault:
            if not self.is_off_solution():
                raise
        add_entry(out, 0, 0, NAN)
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        if self.kept is None or not self.exact_gradients:
            return Function.gradient(self, weights, out)
        return self.kept.gradient(weights, out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return 0 if self.kept is None else self.kept.hessian_entries(weights, out)
