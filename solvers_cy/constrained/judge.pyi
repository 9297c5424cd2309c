from enum import IntEnum

class Ending(IntEnum):
    GOING = 0
    GRADIENT_SMALL = 1
    STEP_SMALL = 2
    VALUE_STEADY = 3
    LOW_ENOUGH = 4
    INFEASIBLE = 5
    CONTRADICTORY = 6
    UNBOUNDED = 7
    STALLED = 8
    UNDEFINED = 9
    PENALTY_LIMIT = 10

class Limits:
    step_tolerance: float
    decrease_tolerance: float
    gradient_tolerance: float
    violation_tolerance: float
    target_value: float
    lowest_value: float
    max_step: float
