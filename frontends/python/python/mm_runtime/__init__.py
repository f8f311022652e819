"""Fast exact matrix products and echelon forms for NumPy.

>>> import mm_runtime as mm
>>> mm.matmul([[1, 2], [3, 4]], [[5, 6], [7, -8]], modulus=7).tolist()
[[5, 4], [1, 0]]
"""

from ._echelon import inv, nullspace, rank, rref, solve
from ._matmul import matmul
from ._native import __version__
from ._scheme import Scheme
from ._threads import get_num_threads, set_num_threads

__all__ = [
    "Scheme",
    "__version__",
    "get_num_threads",
    "inv",
    "matmul",
    "nullspace",
    "rank",
    "rref",
    "set_num_threads",
    "solve",
]
