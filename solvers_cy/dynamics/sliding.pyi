from solvers_cy.dynamics.switched import Mode, Switched

class Sliding(Mode):
    def __init__(self, owner: Switched, surfaces: object) -> None: ...
