from solvers_cy.dynamics.parts import Stepper, System

class Extrapolation(Stepper):
    def __init__(self, system: System) -> None: ...
