"""Schemes that are verified and run with no compiler."""

import io
import os

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array


class Scheme:
    """A way to multiply small matrices of blocks in few products, proved in exact arithmetic.

    Give it to `matmul` as ``scheme=``. It can be pickled.

    Parameters
    ----------
    u, v, w : array_like
        The coefficients of the entries of A, B and C in each product. Their first or last axis
        runs over the products, and each matrix may be flattened by rows or by columns. A float or
        a `Fraction` stands for the simple fraction or square root that it is near. Arrays with no
        minus sign may hold only modulo 2.

    Raises
    ------
    ValueError
        If this is no matrix product. The message names a term that is wrong.

    Examples
    --------
    >>> Scheme(u=[[1, 0], [0, 1]], v=[[1, 0], [0, 1]], w=[[1, 1]])
    <Scheme 1x2x1 of rank 2 over Z>
    """

    __slots__ = ("_verified",)

    def __init__(self, u: ArrayLike, v: ArrayLike, w: ArrayLike) -> None:
        archive = io.BytesIO()
        np.savez(archive, u=_factor("u", u), v=_factor("v", v), w=_factor("w", w))
        self._verified = _native.Scheme.of_bytes(archive.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str], entry: str | None = None) -> "Scheme":
        """Reads and verifies a file in any format that the command `mm-scheme` reads.

        `entry` picks one scheme from an archive, as in ``"3,4,5"``. It raises `OSError` if there
        is no such file, and `ValueError` if the scheme cannot be read or is wrong.
        """
        name = os.fspath(path)
        os.stat(name)
        scheme = cls.__new__(cls)
        scheme._verified = _native.Scheme.of_file(name, entry)
        return scheme

    @property
    def shape(self) -> tuple[int, int, int]:
        """(m, k, n): it multiplies m x k blocks by k x n."""
        return self._verified.shape

    @property
    def rank(self) -> int:
        """The number of products."""
        return self._verified.rank

    @property
    def ring(self) -> str:
        """Where it holds: "Z", "Q", "Q(i)", "Q(sqrt(3))" and so on, or "Z2" only modulo 2.

        It is "R" or "C" if the scheme holds only numerically.
        """
        return self._verified.ring

    @property
    def residual(self) -> float | None:
        """The largest error of its equations if it holds only numerically, and otherwise None."""
        return self._verified.residual

    @property
    def notes(self) -> list[str]:
        """What had to be inferred in reading it, such as that `w` is transposed."""
        return self._verified.notes

    def __repr__(self) -> str:
        m, k, n = self.shape
        return f"<Scheme {m}x{k}x{n} of rank {self.rank} over {self.ring}>"

    def __getstate__(self) -> str:
        return self._verified.text()

    def __setstate__(self, text: str) -> None:
        self._verified = _native.Scheme.of_bytes(text.encode())


def _factor(name: str, factor: ArrayLike) -> Array:
    array = np.asarray(factor)
    if array.ndim not in (2, 3):
        raise ValueError(f"{name} must have two axes or three, and has the shape {array.shape}")
    if array.dtype.kind not in "biufcO":
        raise TypeError(f"{name} must have numbers, not the dtype {array.dtype}")
    # The layout of a long double depends on the processor.
    return array.astype(np.complex128) if array.dtype.char in "OgG" else array
