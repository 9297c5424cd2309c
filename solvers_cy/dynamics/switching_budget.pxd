# Decides when locating switches costs more than it gives.

cdef enum Locking:  # which switches are locked; each level frees more than the one before
    ALL
    JUMPS  # all but the kinks that depend on the states
    TIMED  # only those that depend on the time alone
    NO_SWITCHES

cdef extern from *:
    """
    #define BUDGET_PER_STEP 100.0
    #define BUDGET_RESERVE 4000.0
    #define BUDGET_SWITCHES 100.0
    #define BUDGET_WINDOW 1e6
    #define BUDGET_MAX_CROSSINGS 3e6
    """
    # A limiter on a mesh, or rounding error, crosses far more often than accuracy needs a step,
    # and the rates do not jump there. Evaluations for such crossings may take so many for each
    # step's worth of progress, and a reserve.
    const double PER_STEP "BUDGET_PER_STEP"
    const double RESERVE "BUDGET_RESERVE"
    # With so many switches an evaluation takes about twice as long, and the reserve is halved.
    const double MANY_SWITCHES "BUDGET_SWITCHES"
    # True jumps are located unless their pace, over so many evaluations, would lead to so many.
    const double WINDOW "BUDGET_WINDOW"
    const double MAX_CROSSINGS "BUDGET_MAX_CROSSINGS"


cdef struct Budget:
    double overdraft  # evaluations that were wasted, beyond the allowance for progress
    double window_start, window_work, window_crossings


cdef inline double reserve_for(Py_ssize_t n_switches) noexcept:
    return RESERVE / min(1 + n_switches / MANY_SWITCHES, 10)


cdef inline bint is_exhausted(
    Budget* budget, double wasted, double progress, Py_ssize_t n_switches
) noexcept:
    """`progress` is in steps."""
    budget.overdraft = max(budget.overdraft + wasted - PER_STEP * progress, 0)
    if budget.overdraft <= reserve_for(n_switches):
        return False
    budget.overdraft = 0
    return True


cdef inline bint is_endless(
    Budget* budget, double work, double covered, Py_ssize_t n_switches
) noexcept:
    """After a crossing that took this work, at this part of the interval."""
    budget.window_crossings += 1
    budget.window_work += work * (1 + n_switches / MANY_SWITCHES)
    if budget.window_work < WINDOW:
        return False
    cdef double pace = (covered - budget.window_start) / budget.window_crossings
    budget.window_start, budget.window_work, budget.window_crossings = covered, 0, 0
    return pace * MAX_CROSSINGS < 1
