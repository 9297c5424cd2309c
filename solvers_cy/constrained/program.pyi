from enum import IntEnum

class Solver(IntEnum):
    DUAL = 0
    RANGE_SPACE = 1
    NULL_SPACE = 2
