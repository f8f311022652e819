"""`matmul`: from whatever `numpy.matmul` takes to what the kernels take."""

from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy import matmul as numpy_matmul
from numpy.typing import ArrayLike

from . import _native, _residues
from ._arguments import Array, has_mask, plain_array, usable, whole_number
from ._scheme import Scheme
from ._shapes import Shapes

# No side can be split more often.
MOST_LEVELS = 64
# Python's integers repay their conversion only from this many uses of each.
LEAST_OBJECT_SIDE = 8
# Operands with no more entries than this take longer to convert than NumPy takes to multiply.
FEW_ENTRIES = 100
# The kinds of dtype that can be multiplied.
KINDS = "biufcO"


class Method(NamedTuple):
    """How the caller wants a product done."""

    modulus: int | None
    scheme: _native.Scheme | None
    levels: int | None


PLAIN = Method(None, None, None)


def matmul(
    a: ArrayLike,
    b: ArrayLike,
    out: Array | tuple[Array | None] | None = None,
    modulus: SupportsIndex | None = None,
    *,
    scheme: Scheme | None = None,
    levels: SupportsIndex | None = None,
    approximate: bool = False,
) -> Any:
    """The matrix product, with the shapes, dtypes and wrapping of `numpy.matmul`.

    Parameters
    ----------
    a, b : array_like
        Vectors, matrices, or batches of matrices that broadcast. Object arrays of Python's
        integers give exact products of any length.
    out : ndarray, optional
        Where to put the result. It may overlap `a` or `b`.
    modulus : int, optional
        From 2 to 2**64 - 1. Integers of any dtype are then reduced as by Python's ``%``. The
        result has the operands' dtype if that holds every residue, and or else int64 or uint64.
    scheme : Scheme, optional
        A scheme to use in place of Strassen's.
    levels : int, optional
        How many times to apply the scheme. By default it is applied only as far as that is
        expected to be quicker, and accurate for floats. 0 gives the classical product.
    approximate : bool, optional
        Whether to accept a scheme that holds only numerically. `levels` is then 1 by default.

    Returns
    -------
    ndarray
        `out` if it is given. Two vectors give a scalar.

    Raises
    ------
    ValueError
        If the shapes do not agree, or the modulus is out of range or does not suit the scheme.
    TypeError
        If a dtype does not suit the others, the modulus or the scheme.

    Examples
    --------
    >>> matmul([[1, 2], [3, 4]], [5, 6]).tolist()
    [17, 39]
    >>> matmul([[1, 2], [3, 4]], [5, -6], modulus=7).tolist()
    [0, 5]
    """
    method = PLAIN
    if modulus is not None or scheme is not None or levels is not None:
        method = _method(modulus, scheme, levels, approximate)
    # The usual call needs no conversion, and a small one could not afford the rest.
    if type(a) is np.ndarray and type(b) is np.ndarray and a.ndim == b.ndim == 2:
        (m, k), (terms, n) = a.shape, b.shape
        c = np.empty((m, n), a.dtype) if out is None and k == terms else out
        if type(c) is np.ndarray and _native.multiply(a, b, c, *method):
            return c
        is_tiny = c is not out and a.size + b.size <= FEW_ENTRIES
        if is_tiny and method is PLAIN and a.dtype.kind in KINDS and b.dtype.kind in KINDS:
            return numpy_matmul(a, b)
        del c
    if isinstance(out, tuple) and len(out) == 1:
        (out,) = out
    if out is not None and not isinstance(out, np.ndarray):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    if method is PLAIN and any(map(_has_own_matmul, (a, b, out))):
        return numpy_matmul(a, b) if out is None else numpy_matmul(a, b, out=out)
    c = _product(a, b, None if out is None else np.asarray(out), method)
    if out is not None:
        return out
    subclasses = [x for x in (a, b) if isinstance(x, np.ndarray) and type(x) is not np.ndarray]
    if subclasses and c.ndim > 0 and method.modulus is None:
        return max(subclasses, key=lambda x: x.__array_priority__).__array_wrap__(c)
    return c if c.ndim > 0 else c[()]


def _method(
    modulus: SupportsIndex | None,
    scheme: Scheme | None,
    levels: SupportsIndex | None,
    approximate: bool,
) -> Method:
    if scheme is not None and not isinstance(scheme, Scheme):
        raise TypeError(f"scheme must be a Scheme, not {type(scheme).__name__}")
    if scheme is not None and scheme.residual is not None:
        if not approximate:
            cause = f"this scheme holds only numerically, with a residual of {scheme.residual:.1e}"
            raise ValueError(f"{cause}; pass approximate=True to accept that")
        levels = 1 if levels is None else levels
    return Method(
        None if modulus is None else _residues.checked_modulus(modulus),
        None if scheme is None else scheme._verified,
        None if levels is None else min(whole_number("levels", levels, 0), MOST_LEVELS),
    )


def _has_own_matmul(operand: object) -> bool:
    """Such as an array with units or a mask, or one that Dask holds."""
    usual = np.ndarray.__array_ufunc__
    overrides = getattr(type(operand), "__array_ufunc__", usual) is not usual
    return overrides or has_mask(operand)


def _product(first: ArrayLike, second: ArrayLike, out: Array | None, method: Method) -> Array:
    p = method.modulus
    convert = plain_array if p is None else _residues.integers
    a, b = convert(first), convert(second)
    dtype = _result_dtype(a, b) if p is None else _residues.result_dtype(p, a, b)
    shapes = Shapes(a, b, out)
    if out is not None:
        _check_output(out, dtype, p)

    if p is None:
        a, b = usable(a, dtype), usable(b, dtype)
    else:
        is_packed = method == Method(2, None, None)
        words = _residues.BYTE if is_packed else _residues.WORD
        a, b = _residues.words(a, p, words), _residues.words(b, p, words)
    a, b = shapes.operands(a, b)
    if out is not None and _native.multiply(a, b, shapes.output(_like(out, a.dtype, p)), *method):
        return out
    c = np.empty(shapes.result, a.dtype)
    stack = shapes.output(c)
    if not _native.multiply(a, b, stack, *method):
        _without_kernel(a, b, stack, method)
    if out is None:
        return c if p is None else _residues.as_dtype(c, dtype)
    np.copyto(out, c, casting="unsafe")
    return out


def _result_dtype(a: Array, b: Array) -> np.dtype[Any]:
    if a.dtype.kind not in KINDS or b.dtype.kind not in KINDS:
        raise TypeError(f"cannot multiply arrays of the dtypes {a.dtype} and {b.dtype}")
    return np.result_type(a.dtype, b.dtype)


def _check_output(out: Array, dtype: np.dtype[Any], p: int | None) -> None:
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if p is None:
        # NumPy itself judges the cast, and words the error.
        nothing = np.empty((0, 0), dtype)
        numpy_matmul(nothing, nothing, out=np.empty((0, 0), out.dtype))
    elif out.dtype.kind != "O":
        is_integer = out.dtype.kind in "iu"
        most = np.iinfo(out.dtype).max if is_integer else int(out.dtype.kind == "b")
        if most < p - 1:
            raise TypeError(f"out has the dtype {out.dtype}, which cannot hold residues modulo {p}")


def _like(out: Array, words: np.dtype[Any], p: int | None) -> Array:
    """A residue has the same bits with or without a sign."""
    is_same = p is not None and out.dtype.kind == "i" and out.dtype.isnative
    return out.view(words) if is_same and out.itemsize == words.itemsize else out


def _without_kernel(a: Array, b: Array, c: Array, method: Method) -> None:
    """For stacks of objects, and of dtypes such as float16."""
    is_free = method.scheme is None and not method.levels
    sides = (m, k, n) = (*a.shape[-2:], b.shape[-1])
    if is_free and (c.dtype.kind != "O" or min(m, k, n) < LEAST_OBJECT_SIDE):
        numpy_matmul(a, b, out=c)
        return
    if c.dtype.kind != "O":
        raise TypeError(f"no scheme runs on the dtype {c.dtype}")
    for index in np.ndindex(c.shape[:-2]):
        left, right = a[index].ravel().tolist(), b[index].ravel().tolist()
        entries = _native.multiply_objects(left, right, sides, method.scheme, method.levels)
        if entries is not None:
            c[index] = np.array(entries, dtype=object).reshape(m, n)
        elif is_free:
            numpy_matmul(a[index], b[index], out=c[index])
        else:
            raise TypeError("a scheme runs on the dtype object only if every entry is an int")
