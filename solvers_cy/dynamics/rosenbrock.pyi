from solvers_cy.dynamics.parts import Stepper, System

class Rosenbrock(Stepper):
    def __init__(self, system: System, tableau: object) -> None: ...
