import numpy as np
from numpy.typing import NDArray

from solvers_cy.dynamics.interfaces import Observer

class Recorder(Observer):
    def __init__(
        self, n: int, interval: tuple[float, float], n_intervals: int, max_points: int
    ) -> None: ...
    def rows(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def event_rows(self) -> NDArray[np.float64]: ...
