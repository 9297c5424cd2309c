import numpy as np
from numpy.typing import NDArray

from solvers_cy.constrained.method import Method

class Programming(Method):
    finished_in_null_space: bool
    def ray(self) -> NDArray[np.float64]: ...
