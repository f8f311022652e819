"""Elimination modulo a prime."""

from typing import SupportsIndex

from numpy.typing import ArrayLike

from . import _native, _residues
from ._arguments import Array


def rank(a: ArrayLike, modulus: SupportsIndex) -> int:
    """The rank of a matrix of integers, modulo a prime below 2**64.

    A composite modulus raises `numpy.linalg.LinAlgError`, a `ValueError`, if a pivot has no inverse.

    >>> rank([[1, 2], [3, -1]], modulus=7)
    1
    """
    p, matrix = _checked(a, modulus)
    return _native.rank(_words(matrix, p), p)


def rref(a: ArrayLike, modulus: SupportsIndex) -> Array:
    """The reduced row echelon form of a matrix of integers, modulo a prime below 2**64.

    It has the shape of `a`, and the dtype that `matmul` would give. It raises as `rank` does.

    >>> rref([[1, 2, 3], [2, 4, 0]], modulus=7).tolist()
    [[1, 2, 0], [0, 0, 1]]
    """
    p, matrix = _checked(a, modulus)
    return _result(_native.rref(_words(matrix, p), p), p, matrix)


def nullspace(a: ArrayLike, modulus: SupportsIndex) -> Array:
    """A matrix whose columns are a basis of the solutions of ``a @ x = 0``, modulo a prime.

    It raises as `rank` does.

    >>> nullspace([[1, 2, 3], [2, 4, 0]], modulus=7).tolist()
    [[5], [1], [0]]
    """
    p, matrix = _checked(a, modulus)
    return _result(_native.nullspace(_words(matrix, p), p), p, matrix)


def inv(a: ArrayLike, modulus: SupportsIndex) -> Array:
    """The inverse of a square matrix of integers, modulo any number from 2 to 2**64 - 1.

    It raises `numpy.linalg.LinAlgError`, a `ValueError`, if there is none.

    >>> inv([[1, 2], [3, 4]], modulus=7).tolist()
    [[5, 1], [5, 3]]
    """
    p, matrix = _checked(a, modulus)
    return _result(_native.inverse(_words(matrix, p), p), p, matrix)


def solve(a: ArrayLike, b: ArrayLike, modulus: SupportsIndex) -> Array:
    """A solution of ``a @ x = b`` modulo a prime, for a matrix `a` of any shape and rank.

    `b` is a vector or a matrix. Any free unknowns are 0; add columns of `nullspace` for the other
    solutions. It raises `numpy.linalg.LinAlgError`, a `ValueError`, if there is none.

    >>> solve([[1, 2, 3], [2, 4, 0]], [4, 2], modulus=7).tolist()
    [1, 0, 1]
    """
    p, matrix = _checked(a, modulus)
    right = _residues.integers(b)
    if right.ndim not in (1, 2) or len(right) != len(matrix):
        cause = f"b must be a vector or a matrix of {len(matrix)} rows"
        raise ValueError(f"cannot solve with shapes {matrix.shape} and {right.shape}: {cause}")
    columns = right if right.ndim == 2 else right[:, None]
    x = _result(_native.solve(_words(matrix, p), _words(columns, p), p), p, matrix, right)
    return x if right.ndim == 2 else x[:, 0]


def _checked(a: ArrayLike, modulus: SupportsIndex) -> tuple[int, Array]:
    p = _residues.checked_modulus(modulus)
    matrix = _residues.integers(a)
    if matrix.ndim != 2:
        raise ValueError(f"expected a matrix, not the shape {matrix.shape}")
    return p, matrix


def _words(matrix: Array, p: int) -> Array:
    return _residues.words(matrix, p, _residues.BYTE if p == 2 else _residues.WORD)


def _result(residues: Array, p: int, *operands: Array) -> Array:
    return _residues.as_dtype(residues, _residues.result_dtype(p, *operands))
