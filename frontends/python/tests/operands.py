"""Operands of every shape and layout, and oracles in Python's own integers."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes

INTEGERS = [np.dtype(kind + size) for kind in "iu" for size in "1248"]
NUMBERS = [np.dtype(bool), *INTEGERS, *map(np.dtype, ["f4", "f8", "c8", "c16"])]
LAYOUTS = ["rows", "columns", "reversed", "spaced", "swapped", "unaligned", "field", "broadcast"]

shapes = mutually_broadcastable_shapes(
    signature="(m?,k),(k,n?)->(m?,n?)", max_dims=2, min_side=0, max_side=5
).map(lambda shapes: shapes.input_shapes)
generators = st.integers(0, 2**32).map(np.random.default_rng)
layouts = st.sampled_from(LAYOUTS)


def entries(random, shape, dtype):
    """Integers fill their type. Floats are small whole numbers, so that their sums are exact."""
    dtype = np.dtype(dtype)
    if dtype.kind in "iu":
        limits = np.iinfo(dtype)
        extremes = np.array([limits.min, limits.max], dtype)[random.integers(2, size=shape)]
        values = random.integers(limits.min, limits.max, shape, dtype, endpoint=True)
        return np.where(random.random(shape) < 0.2, extremes, values)
    if dtype.kind == "b":
        return np.asarray(random.random(shape) < 0.3)
    real, imaginary = random.integers(-9, 10, (2, *shape))
    return np.asarray(real + 1j * imaginary if dtype.kind == "c" else real).astype(dtype)


def arranged(array, layout):
    """The same entries, except that a broadcast repeats the first."""
    if layout == "broadcast":
        return np.broadcast_to(array[:1], array.shape)
    if layout == "columns":
        place = np.empty(array.shape, array.dtype, order="F")
    elif layout == "reversed":
        place = np.empty_like(array)[(..., *[slice(None, None, -1)] * array.ndim)]
    elif layout == "spaced":
        place = np.empty((*array.shape, 3), array.dtype)[..., 1]
    elif layout == "swapped":
        place = np.empty(array.shape, array.dtype.newbyteorder())
    elif layout == "unaligned":
        place = np.empty(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    elif layout == "field":
        place = np.empty(array.shape, [("x", array.dtype), ("rest", np.uint64)])["x"]
    else:
        place = np.empty_like(array)
    place[...] = array
    return place


def exact_product(a, b, p=None):
    product = np.asarray(np.asarray(a).astype(object) @ np.asarray(b).astype(object), object)
    return product if p is None else np.asarray(product % p, object)


def assert_same(found, expected):
    assert type(found) is type(expected)
    assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
    np.testing.assert_array_equal(found, expected)
