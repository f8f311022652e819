from os import PathLike
from typing import Any, final

from numpy.typing import NDArray

__all__ = [
    "Scheme",
    "__version__",
    "inverse",
    "multiply",
    "multiply_objects",
    "nullspace",
    "rank",
    "rref",
    "set_thread_limit",
    "solve",
    "thread_limit",
]
__version__: str

@final
class Scheme:
    @staticmethod
    def of_bytes(content: bytes) -> Scheme: ...
    @staticmethod
    def of_file(path: str | PathLike[str], entry: str | None) -> Scheme: ...
    def text(self) -> str: ...
    @property
    def shape(self) -> tuple[int, int, int]: ...
    @property
    def rank(self) -> int: ...
    @property
    def ring(self) -> str: ...
    @property
    def residual(self) -> float | None: ...
    @property
    def notes(self) -> list[str]: ...

def multiply(
    a: NDArray[Any],
    b: NDArray[Any],
    c: NDArray[Any],
    modulus: int | None,
    scheme: Scheme | None,
    levels: int | None,
    /,
) -> bool: ...
def multiply_objects(
    a: list[Any],
    b: list[Any],
    sides: tuple[int, int, int],
    scheme: Scheme | None,
    levels: int | None,
) -> list[int] | None: ...
def rank(a: NDArray[Any], p: int) -> int: ...
def rref(a: NDArray[Any], p: int) -> NDArray[Any]: ...
def nullspace(a: NDArray[Any], p: int) -> NDArray[Any]: ...
def inverse(a: NDArray[Any], p: int) -> NDArray[Any]: ...
def solve(a: NDArray[Any], b: NDArray[Any], p: int) -> NDArray[Any]: ...
def thread_limit() -> int: ...
def set_thread_limit(limit: int) -> None: ...
