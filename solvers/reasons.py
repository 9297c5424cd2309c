"""Why a solve ended, and what else it found. `ufo_ide.reports.verdicts` puts them into words."""

from enum import IntEnum, StrEnum, auto
from typing import NamedTuple


class Status(StrEnum):
    CONVERGED = "converged"  # feasibility and optimality were tested at the returned point
    FINISHED = "finished"  # an integration, or a program that solves nothing
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"
    STOPPED = "stopped"
    FAILED = "failed"  # no more progress, and no optimum


class Reason(IntEnum):
    GRADIENT_SMALL = auto()
    STEP_SMALL = auto()
    DECREASE_SMALL = auto()
    TARGET_REACHED = auto()  # $TOLB, as a distance from a known lower bound
    TARGET_WITHOUT_OPTIMUM = auto()
    UNBOUNDED = auto()
    POLE = auto()
    INFEASIBLE = auto()  # linear constraints contradict each other
    LOCALLY_INFEASIBLE = auto()
    ASYMPTOTE = auto()
    FLAT_FIT = auto()  # the residuals depend on no variable
    LOWER_POINT = auto()  # beside a stationary one, and no method could go on from it
    NO_PROGRESS = auto()
    NOT_FEASIBLE = auto()  # and no step reduces the violation
    DOMAIN_EDGE = auto()
    NOISY = auto()
    SLOW = auto()  # the method has used up its share of the iterations; another goes on
    WRONG_GRADIENT = auto()
    WRONG_JACOBIAN = auto()  # the same with constraints, or of minimax
    UNDEFINED_START = auto()
    UNDEFINED_REGION = auto()  # of a global search
    PENALTY_CHANGES = auto()
    ITERATIONS = auto()
    EVALUATIONS = auto()
    STOPPED = auto()
    PAUSED = auto()
    GAP_SMALL = auto()  # an integer solution is within $MIPGAP of the bound
    NO_INTEGER_POINT = auto()  # though the relaxation may be feasible
    NODES = auto()
    TIME = auto()
    EMPTY_BOUNDS = auto()  # a lower bound lies above its upper one
    NOT_COMPLEMENTARY = auto()
    BEST_FOUND = auto()  # a search over integers has ended with a solution, but with no proof
    NO_POINT = auto()  # no integer point is feasible, and nothing is known of the relaxation
    NO_POINT_FOUND = auto()  # every node is locally infeasible
    SEARCH_FAILED = auto()  # no integer solution was found, and parts of the search are undecided


# The status and the termination word of each reason.
ENDINGS = {
    Reason.GRADIENT_SMALL: (Status.CONVERGED, "GRAD TOL"),
    Reason.STEP_SMALL: (Status.CONVERGED, "STEP TOL"),
    Reason.DECREASE_SMALL: (Status.CONVERGED, "FV TOL"),
    Reason.TARGET_REACHED: (Status.CONVERGED, "FV BOUND"),
    Reason.TARGET_WITHOUT_OPTIMUM: (Status.LIMIT, "FV BOUND"),
    Reason.UNBOUNDED: (Status.UNBOUNDED, "UNBOUNDED"),
    Reason.POLE: (Status.UNBOUNDED, "UNBOUNDED"),
    Reason.INFEASIBLE: (Status.INFEASIBLE, "INFEASIBLE"),
    Reason.LOCALLY_INFEASIBLE: (Status.INFEASIBLE, "INFEASIBLE"),
    Reason.EMPTY_BOUNDS: (Status.INFEASIBLE, "INFEASIBLE"),
    Reason.NOT_COMPLEMENTARY: (Status.FAILED, "NO PROGRESS"),
    Reason.ASYMPTOTE: (Status.FAILED, "NO MINIMUM"),
    Reason.FLAT_FIT: (Status.FAILED, "NO MINIMUM"),
    Reason.LOWER_POINT: (Status.FAILED, "PLATEAU"),
    Reason.NO_PROGRESS: (Status.FAILED, "NO PROGRESS"),
    Reason.NOT_FEASIBLE: (Status.FAILED, "NO PROGRESS"),
    Reason.DOMAIN_EDGE: (Status.FAILED, "NO PROGRESS"),
    Reason.NOISY: (Status.FAILED, "NO PROGRESS"),
    Reason.SLOW: (Status.FAILED, "NO PROGRESS"),
    Reason.WRONG_GRADIENT: (Status.FAILED, "BAD GRAD"),
    Reason.WRONG_JACOBIAN: (Status.FAILED, "WRONG GRADIENT"),
    Reason.UNDEFINED_START: (Status.FAILED, "UNDEFINED"),
    Reason.UNDEFINED_REGION: (Status.FAILED, "UNDEFINED"),
    Reason.PENALTY_CHANGES: (Status.LIMIT, "PENALTY LIMIT"),
    Reason.ITERATIONS: (Status.LIMIT, "ITER LIMIT"),
    Reason.EVALUATIONS: (Status.LIMIT, "EVAL LIMIT"),
    Reason.TIME: (Status.LIMIT, "TIME LIMIT"),
    Reason.STOPPED: (Status.STOPPED, "STOPPED"),
    Reason.PAUSED: (Status.STOPPED, "PAUSED"),
    Reason.GAP_SMALL: (Status.CONVERGED, "GAP TOL"),
    Reason.NO_INTEGER_POINT: (Status.INFEASIBLE, "INFEASIBLE"),
    Reason.NODES: (Status.LIMIT, "NODE LIMIT"),
    Reason.BEST_FOUND: (Status.CONVERGED, "BEST FOUND"),
    Reason.NO_POINT: (Status.INFEASIBLE, "INFEASIBLE"),
    Reason.NO_POINT_FOUND: (Status.INFEASIBLE, "INFEASIBLE"),
    Reason.SEARCH_FAILED: (Status.FAILED, "NO PROGRESS"),
}


class Remedy(IntEnum):
    """What `solvers.fallbacks` may try after a method has ended in trouble."""

    ROUND_REGION = auto()  # the same fit from the start, in a trust region that is not scaled
    OTHER_METHODS = auto()  # from the best point
    OTHER_METHODS_FROM_START = auto()
    BUNDLE_METHOD = auto()  # from a kink
    OTHER_STARTS = auto()
    SHORT_STEPS = auto()  # from the start, so as not to jump onto a plateau
    INFEASIBLE_START = auto()  # beyond constraints that seem to close the way
    MORE_ITERATIONS = auto()


class Evidence(NamedTuple):
    """What the test of optimality saw. Variables and functions are counted from 0."""

    runaways: tuple[tuple[int, int], ...] = ()  # variables, with the sign of their change
    flat_variables: tuple[int, ...] = ()  # the first few on which the objective does not depend
    constraints: tuple[int, ...] = ()  # that are in conflict
    bounds: tuple[int, ...] = ()  # the variables whose bounds take part in that
    wrong_function: int | None = None  # among the terms, then the constraints
    has_own_derivatives: bool = False  # the user wrote them
    lacks_second_order: bool = False
    misses_root: bool = False  # as many residuals as variables, and they do not vanish
    limit: int = 0  # of the iterations, evaluations or nodes
    # Of a linear program: the direction in which it is unbounded, and its Farkas certificate.
    ray: tuple[float, ...] = ()
    dual_ray: tuple[float, ...] = ()
    noise: float = 0.0  # of the objective, if it is far above rounding


NO_EVIDENCE = Evidence()


class Fallback(NamedTuple):
    """One remedy that was tried."""

    cause: Reason  # with which the best attempt so far had ended
    earlier_method: str
    remedy: Remedy
    method: str
    helped: bool
