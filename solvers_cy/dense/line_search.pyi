from collections.abc import Callable

class Ray: ...

class PythonRay(Ray):
    def __init__(self, function: Callable[[float], tuple[float, float, float]]) -> None: ...

class LineSearch:
    order: int
    interpolation: int
    acceptance: int
    decrease: float
    flatness: float
    precision: float
    lowest: float
    noise: float
    shortest: float
    length: float
    f: float
    trials: int
    def __init__(
        self,
        order: int = ...,
        interpolation: int = ...,
        acceptance: int = ...,
        decrease: float = ...,
        flatness: float = ...,
        precision: float = ...,
        lowest: float = ...,
    ) -> None: ...
    def forget(self) -> None: ...
    def along(self, ray: Ray, f: float, slope: float, first: float, longest: float) -> bool: ...
