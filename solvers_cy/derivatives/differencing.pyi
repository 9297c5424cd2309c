from solvers_cy.core.function import Tally

class LimitedTally(Tally):
    max_values: int
    def __init__(self, max_values: int) -> None: ...
