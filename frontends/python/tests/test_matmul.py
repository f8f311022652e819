"""Without a modulus, `matmul` is `numpy.matmul`."""

import re
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import as_strided
from operands import (
    LAYOUTS,
    NUMBERS,
    arranged,
    assert_same,
    entries,
    exact_product,
    generators,
    layouts,
    shapes,
)

import mm_runtime as mm

dtypes = st.sampled_from(NUMBERS)


@pytest.mark.parametrize("dtype", NUMBERS, ids=str)
@given(shapes, layouts, layouts, generators)
def test_any_shapes_and_layouts(dtype, shapes, left, right, random):
    a = arranged(entries(random, shapes[0], dtype), left)
    b = arranged(entries(random, shapes[1], dtype), right)
    assert_same(mm.matmul(a, b), np.matmul(a, b))


def test_every_pair_of_dtypes():
    random = np.random.default_rng(0)
    every = [*NUMBERS, np.float16, np.longdouble, np.clongdouble, np.longlong]
    for left in every:
        for right in every:
            a, b = random.integers(0, 9, (2, 3, 3))
            a, b = a.astype(left), b.astype(right)
            assert_same(mm.matmul(a, b), a @ b)


@pytest.mark.parametrize("dtype", NUMBERS, ids=str)
@pytest.mark.parametrize("layout", ["rows", "columns", "reversed", "broadcast"])
def test_sizes_that_take_the_large_kernels(dtype, layout):
    random = np.random.default_rng(1)
    a = arranged(entries(random, (131, 150), dtype), layout)
    b = entries(random, (150, 270), dtype)
    if dtype.kind == "b":
        b &= random.random(b.shape) < 0.05
    assert_same(mm.matmul(a, b), a @ b)
    assert_same(mm.matmul(b.T, a.T), b.T @ a.T)
    assert_same(mm.matmul(a, a.T), a @ a.T)


def test_floats_that_are_not_whole_or_not_finite():
    a, b = np.random.default_rng(2).normal(size=(2, 90, 90))
    a[3, 4], b[5, 6] = np.nan, np.inf
    with np.errstate(invalid="ignore"):
        np.testing.assert_allclose(mm.matmul(a, b), a @ b, atol=1e-12)


def test_any_byte_but_zero_is_true():
    a = np.diag(np.arange(2, 130, 2, dtype=np.uint8)).view(bool)
    assert_same(mm.matmul(a, a).view(np.uint8), np.eye(64, dtype=np.uint8))


def test_lists():
    assert_same(mm.matmul([[1, 2], [3, 4]], [0.5, 1]), np.array([2.5, 5.5]))
    assert_same(mm.matmul((1, 2), [3, 4]), np.matmul((1, 2), [3, 4]))
    assert_same(mm.matmul([], []), np.matmul([], []))
    assert mm.matmul([[2**70]], [[-(2**70)]]).tolist() == [[-(2**140)]]


@given(shapes, dtypes, dtypes, st.sampled_from(LAYOUTS[:-1]), generators)
def test_out_of_any_dtype_and_layout(shapes, dtype, out_dtype, layout, random):
    a, b = (entries(random, shape, dtype) for shape in shapes)
    expected = np.zeros(np.shape(a @ b), out_dtype)
    out = arranged(np.ones_like(expected), layout)
    if np.can_cast(dtype, out_dtype, "same_kind"):
        assert mm.matmul(a, b, out) is out
        np.testing.assert_array_equal(out, (expected + np.asarray(a @ b).astype(out_dtype)))
    else:
        with pytest.raises(TypeError, match=re.escape(repr(out.dtype))):
            mm.matmul(a, b, out)
        assert (out == 1).all()


@pytest.mark.parametrize("dtype", [bool, np.int8, np.int64, np.float64, object])
@pytest.mark.parametrize("side", [3, 70])
def test_out_may_overlap_an_operand(dtype, side):
    views = [lambda x: x[0], lambda x: x[1], lambda x: x[0].T, lambda x: x[1, ::-1]]
    for view in [*views, lambda x: x.reshape(-1, side)[1 : side + 1]]:
        both = np.random.default_rng(3).integers(-3, 4, (2, side, side)).astype(dtype)
        expected = both[0] @ both[1]
        assert_same(mm.matmul(both[0], both[1], out=(view(both),)), expected)


def test_out_may_overlap_itself_or_be_a_larger_batch():
    ones = np.ones((4, 4), int)
    memory = np.zeros(7, int)
    mm.matmul(ones, ones, out=as_strided(memory, (4, 4), memory.strides * 2))
    assert (memory == 4).all()
    assert (mm.matmul(ones, ones, out=np.zeros((3, 4, 4), int)) == 4).all()


@pytest.mark.parametrize("layout", ["rows", "columns", "reversed", "spaced"])
def test_nothing_is_copied_where_the_layout_allows(layout):
    a, b, out = (arranged(np.ones((2, 100, 100), np.int32), layout) for _ in range(3))
    tracemalloc.start()
    mm.matmul(a, b[0], out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < b[0].nbytes / 2
    assert (out == 100).all()


@given(st.tuples(*[st.integers(0, 14)] * 3), st.integers(0, 700), st.randoms(use_true_random=True))
def test_python_integers_of_any_length(sides, bits, random):
    m, k, n = sides
    random.seed(bits)
    a, b = np.empty((2, m, k), object), np.empty((k, n), object)
    for x in (a, b):
        x.flat = [random.getrandbits(bits) - random.getrandbits(bits) for _ in range(x.size)]
    for levels in (None, 1):
        found = mm.matmul(a, b[:, ::-1], levels=levels)
        assert_same(found, exact_product(a, b[:, ::-1]))
        assert all(type(entry) is int for entry in found.flat)


def test_other_objects_keep_their_own_arithmetic():
    a = np.full((9, 9), 2**64, object)
    a[8, 8] = Fraction(1, 3)
    assert_same(mm.matmul(a, a), a @ a)
    with pytest.raises(TypeError, match="object"):
        mm.matmul(a, a, levels=1)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_subclasses_and_other_arrays():
    class Own:
        def __array_ufunc__(self, ufunc, *operands, **options):
            return ufunc.__name__

    a = np.arange(4).reshape(2, 2)
    assert mm.matmul(a, Own()) == "matmul"
    assert_same(mm.matmul(np.matrix(a), a), np.matmul(np.matrix(a), a))
    masked = np.ma.array(a, mask=a == 1)
    assert mm.matmul(masked, a).tolist() == np.matmul(masked, a).tolist()
    with pytest.raises(TypeError, match="mask"):
        mm.matmul(masked, a, modulus=7)


@pytest.mark.parametrize(
    "left, right", [((2, 3), (4, 2)), ((3,), (2,)), ((), (2,)), ((2, 2, 2), (3, 2, 2))]
)
def test_shapes_that_disagree_are_named(left, right):
    with pytest.raises(ValueError, match=re.escape(f"{left} and {right}")):
        mm.matmul(np.ones(left, int), np.ones(right, int))


def test_other_bad_arguments():
    a = np.ones((2, 2), int)
    for out in (np.zeros((2, 3), int), np.zeros(2, int), np.zeros((), int)):
        with pytest.raises(ValueError, match=re.escape(f"shape {out.shape}")):
            mm.matmul(a, a, out)
        assert not out.any()
    with pytest.raises(ValueError, match="read-only"):
        mm.matmul(a, a, np.broadcast_to(np.zeros((2, 2), int), (2, 2)))
    with pytest.raises(TypeError, match="list"):
        mm.matmul(a, a, a.tolist())
    for dtype in ("U1", "m8[s]", "V8"):
        with pytest.raises(TypeError, match=re.escape(str(np.dtype(dtype)))):
            mm.matmul(np.zeros((2, 2), dtype), np.zeros((2, 2), dtype))
    with pytest.raises(ValueError, match="levels"):
        mm.matmul(a, a, levels=-1)
    with pytest.raises(TypeError, match="Scheme"):
        mm.matmul(a, a, scheme="strassen")
    with pytest.raises(TypeError, match="bool"):
        mm.matmul(a > 0, a > 0, levels=1)


def test_a_vast_batch_of_nothing_is_quick():
    a = np.empty((10**12, 0, 3), np.int8)
    assert mm.matmul(a, np.ones((3, 2), np.int8)).shape == (10**12, 0, 2)
