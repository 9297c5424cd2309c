from solvers_cy.dynamics.parts import Stepper, System

class RungeKutta(Stepper):
    def __init__(self, system: System, tableau: object) -> None: ...
