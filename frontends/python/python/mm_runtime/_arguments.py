"""Checks and conversions that several functions share."""

import operator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def whole_number(name: str, value: SupportsIndex, least: int) -> int:
    """Returns the value of the argument of this name."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def has_mask(operand: object) -> bool:
    # The first test spares most programs the import of `numpy.ma`.
    is_subclass = isinstance(operand, np.ndarray) and type(operand) is not np.ndarray
    return is_subclass and isinstance(operand, np.ma.MaskedArray)


def plain_array(operand: ArrayLike) -> Array:
    if has_mask(operand):
        raise TypeError("a masked array would lose its mask; fill it first")
    return np.asarray(operand)


def usable(array: Array, dtype: np.dtype[Any]) -> Array:
    """Returns the array in a form that the kernels can read, with no copy if it has one already."""
    array = array.astype(dtype, copy=False)
    axes = zip(array.shape, array.strides, strict=True)
    # A field of records can be aligned, and yet lie no whole number of entries apart.
    is_whole = all(length < 2 or stride % dtype.itemsize == 0 for length, stride in axes)
    return array if array.flags.aligned and is_whole else array.copy()
