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
        Matrices with a column for each product. `u` and `v` have a row for each entry of A and of
        B, taken row by row. `w` has one for each entry of C, by rows or by columns. A float or a
        `Fraction` stands for the simple fraction that it is near. Arrays of zeros and ones may
        hold only modulo 2.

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
        self._verified = _native.Scheme.of_arrays(archive.getvalue())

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
        """Where it holds: "Z" in any ring, "Q" if it has fractions, or "Z2" only modulo 2."""
        return self._verified.ring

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
        self._verified = _native.Scheme.of_text(text)


def _factor(name: str, factor: ArrayLike) -> Array:
    array = np.asarray(factor)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, and has the shape {array.shape}")
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must have real numbers, not the dtype {array.dtype}")
    is_readable = array.dtype.kind in "biu" or array.dtype.char in "fd"
    return array if is_readable else array.astype(np.float64)
