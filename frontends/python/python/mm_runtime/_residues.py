"""Between integers of any kind and the words that stand for residues."""

import operator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, plain_array, usable, whole_number

WORD = np.dtype(np.uint64)
BYTE = np.dtype(np.uint8)
SIGNED_WORD = np.dtype(np.int64)


def checked_modulus(modulus: SupportsIndex) -> int:
    p = whole_number("modulus", modulus, 2)
    if p >= 2**64:
        raise ValueError(f"modulus must be below 2**64, and this one has {p.bit_length()} bits")
    return p


def integers(operand: ArrayLike) -> Array:
    """Returns an array of bools, integers or objects."""
    array = plain_array(operand)
    if array.dtype.kind == "f" and isinstance(operand, list | tuple):
        # NumPy makes floats of an empty list, and of integers that fit no one type.
        array = np.array(operand, dtype=object)
    if array.dtype.kind not in "biuO":
        raise TypeError(f"a modulus needs integers, not the dtype {array.dtype}")
    return array


def result_dtype(p: int, *operands: Array) -> np.dtype[Any]:
    """Returns the operands' common dtype if it holds every residue, and or else a wider one."""
    common = np.result_type(*(operand.dtype for operand in operands))
    if common.kind == "b":
        common = BYTE
    if common.kind in "iu" and p <= 1 << (8 * common.itemsize - (common.kind == "i")):
        return common
    return SIGNED_WORD if p <= 2**63 else WORD


def words(array: Array, p: int, dtype: np.dtype[Any]) -> Array:
    """Returns numbers that are congruent and not negative. They may be bytes if p is 2."""
    if array.dtype.kind == "O":
        array = np.array([_residue(entry, p) for entry in array.flat], WORD).reshape(array.shape)
    elif array.dtype.kind == "i" and p != 2:
        signed = usable(array, SIGNED_WORD)
        if signed.min(initial=0) >= 0:
            array = signed.view(WORD)
        elif p < 2**63:
            array = np.mod(signed, np.int64(p)).view(WORD)
        else:
            array = signed.astype(WORD)
            np.add(array, np.uint64(p), out=array, where=signed < 0)
    # A cast keeps the lowest bit, even of a negative number.
    return usable(array, dtype)


def as_dtype(residues: Array, dtype: np.dtype[Any]) -> Array:
    """For a dtype that holds them."""
    return residues.view(dtype) if residues.itemsize == dtype.itemsize else residues.astype(dtype)


def _residue(entry: Any, p: int) -> int:
    try:
        return operator.index(entry) % p
    except TypeError:
        raise TypeError(f"a modulus needs integers, not {type(entry).__name__}") from None
