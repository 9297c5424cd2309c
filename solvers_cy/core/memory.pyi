import numpy as np
from numpy.typing import NDArray

def is_finite(array: NDArray[np.float64]) -> bool: ...
