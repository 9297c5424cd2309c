import numpy as np
from numpy.typing import ArrayLike, NDArray

class Entries:
    size: int
    def extend(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None: ...
    def arrays(self) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]: ...

class SparseMatrix:
    n_rows: int
    n_columns: int
    n_entries: int
    version: int
    start_array: NDArray[np.int32]
    column_array: NDArray[np.int32]
    value_array: NDArray[np.float64]
    def __init__(self, n_rows: int, n_columns: int) -> None: ...
    @staticmethod
    def from_entries(
        n_rows: int, n_columns: int, rows: ArrayLike, columns: ArrayLike, values: ArrayLike
    ) -> SparseMatrix: ...
    def assemble(self, entries: Entries, first_row: int = 0) -> int: ...
    def row_indices(self) -> NDArray[np.int32]: ...
    def to_dense(self) -> NDArray[np.float64]: ...
