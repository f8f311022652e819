"""Schemes from arrays and from files."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from operands import NUMBERS, assert_same, entries, exact_product

import mm_runtime as mm

# Strassen's, with a column for each product.
U = np.array(
    [[1, 0, 1, 0, 1, -1, 0], [0, 0, 0, 0, 1, 0, 1], [0, 1, 0, 0, 0, 1, 0], [1, 1, 0, 1, 0, 0, -1]]
)
V = np.array(
    [[1, 1, 0, -1, 0, 1, 0], [0, 0, 1, 0, 0, 1, 0], [0, 0, 0, 1, 0, 0, 1], [1, 0, -1, 0, 1, 0, 1]]
)
W = np.array(
    [[1, 0, 0, 1, -1, 0, 1], [0, 0, 1, 0, 1, 0, 0], [0, 1, 0, 1, 0, 0, 0], [1, -1, 1, 0, 0, 1, 0]]
)


def test_a_scheme_reports_what_it_is():
    for w in (W, W[[0, 2, 1, 3]], W.tolist(), W.astype(np.float16), np.asfortranarray(W)):
        scheme = mm.Scheme(U, V, w)
        assert (scheme.shape, scheme.rank, scheme.ring) == ((2, 2, 2), 7, "Z")
    assert mm.Scheme(U / 3, V, W * 3).ring == "Q"
    assert mm.Scheme(U * Fraction(1, 3), V * 3, W).ring == "Q"
    assert mm.Scheme(U % 2, V % 2, W % 2).ring == "Z2"


@pytest.mark.parametrize("slip", [0, -1, 3])
def test_a_wrong_term_is_named(slip):
    w = W.copy()
    w[3, 5] = slip
    with pytest.raises(ValueError, match="c22"):
        mm.Scheme(U, V, w)


def test_arrays_that_are_no_scheme():
    for u, cause in [(U[1:, 1:], "disagree"), (U[0], r"\(7,\)"), (U * np.nan, "NaN")]:
        with pytest.raises(ValueError, match=cause):
            mm.Scheme(u, V, W)
    with pytest.raises(TypeError, match="<U"):
        mm.Scheme(U.astype(str), V, W)
    with pytest.raises(ValueError, match="no matrix product"):
        mm.Scheme(
            [[1, 0, 1], [0, 1, 1]], [[1, 0, 1], [0, 1, 1]], [[1, 0, 0], [-1, -1, 1], [0, 1, 0]]
        )


@pytest.mark.parametrize("dtype", NUMBERS[1:], ids=str)
@pytest.mark.parametrize("levels", [None, 0, 1, 2, 10**30])
def test_it_runs_on_every_ring(dtype, levels):
    random = np.random.default_rng(0)
    a, b = entries(random, (2, 9, 14), dtype), entries(random, (14, 11), dtype)
    assert_same(mm.matmul(a, b, scheme=mm.Scheme(U, V, W), levels=levels), a @ b)


def test_it_is_really_the_given_scheme_that_runs():
    a, b = np.random.default_rng(0).normal(size=(2, 32, 32))
    # Two further products cancel, and take digits with them.
    twice = np.array([[1, 1], [0, 0], [0, 0], [0, 0]])
    rough = mm.Scheme(np.c_[U, twice], np.c_[V, twice], np.c_[W, twice * [2**20, -(2**20)]])
    usual, worse = (
        abs(mm.matmul(a, b, scheme=scheme, levels=1) - a @ b).max()
        for scheme in (mm.Scheme(U, V, W), rough)
    )
    assert 0 < 1000 * usual < worse < 1e-6


def test_it_runs_only_where_it_holds():
    a = np.arange(64).reshape(8, 8)
    thirds, unsigned = mm.Scheme(U / 3, V, W * 3), mm.Scheme(U % 2, V % 2, W % 2)
    for scheme, p in [(thirds, 7), (thirds, 2**64 - 59), (unsigned, 2)]:
        found = mm.matmul(-a, a, modulus=p, scheme=scheme, levels=2)
        assert found.tolist() == exact_product(-a, a, p).tolist()
    np.testing.assert_allclose(mm.matmul(a / 7, a, scheme=thirds, levels=2), a / 7 @ a)
    for integers in (a, a.astype(object)):
        with pytest.raises(TypeError, match="fractions"):
            mm.matmul(integers, integers, scheme=thirds)
    with pytest.raises(ValueError, match="no inverse modulo 9"):
        mm.matmul(a, a, modulus=9, scheme=thirds)
    for p in (None, 3):
        with pytest.raises(ValueError, match="modulo 2"):
            mm.matmul(a, a, modulus=p, scheme=unsigned)


def test_any_axis_may_run_over_the_products():
    for u, v, w in [(U.T, V.T, W.T), (U.T, V.T, W), [x.T.reshape(7, 2, 2) for x in (U, V, W)]]:
        assert repr(mm.Scheme(u, v, w)) == "<Scheme 2x2x2 of rank 7 over Z>"


def in_another_basis(x):
    """Strassen's scheme for A X and X^-1 B."""
    u = np.einsum("ijr,hj->ihr", U.reshape(2, 2, 7), x)
    v = np.einsum("ijr,ih->hjr", V.reshape(2, 2, 7), np.linalg.inv(x))
    return mm.Scheme(u, v, W)


def test_complex_coefficients_need_a_complex_dtype():
    scheme = in_another_basis(np.array([[1, 0.5j], [0, 1]]))
    assert (scheme.ring, scheme.residual) == ("Q(i)", None)
    random = np.random.default_rng(0)
    for dtype in ("c8", "c16"):
        a, b = entries(random, (2, 30, 30), dtype)
        assert_same(mm.matmul(a, b, scheme=scheme, levels=2), a @ b)
    with pytest.raises(TypeError, match="complex"):
        mm.matmul(a.real, b.real, scheme=scheme)


def test_a_square_root_needs_floats():
    scheme = mm.Scheme(U * np.sqrt(3), V, W / np.sqrt(3))
    assert scheme.ring == "Q(sqrt(3))"
    a = np.arange(1, 65).reshape(8, 8)
    np.testing.assert_allclose(mm.matmul(a / 7, a, scheme=scheme, levels=2), a / 7 @ a)
    for p in (None, 7):
        with pytest.raises(TypeError, match="floats"):
            mm.matmul(a, a, modulus=p, scheme=scheme)


def test_a_numerical_scheme_runs_only_when_it_is_accepted():
    random = np.random.default_rng(0)
    scheme = in_another_basis(random.normal(size=(2, 2)))
    assert scheme.ring == "R" and 0 < scheme.residual < 1e-12
    assert pickle.loads(pickle.dumps(scheme)).residual == scheme.residual
    a, b = random.normal(size=(2, 16, 16))
    with pytest.raises(ValueError, match="approximate=True"):
        mm.matmul(a, b, scheme=scheme)
    np.testing.assert_allclose(mm.matmul(a, b, scheme=scheme, approximate=True), a @ b, atol=1e-9)


@pytest.mark.parametrize("protocol", range(2, 6))
def test_what_python_really_pickles(tmp_path, protocol):
    thirds = [[Fraction(int(x), 3) for x in row] for row in U]
    scalars = [list(row) for row in V.astype(np.float32)]
    for value in [
        (U, np.asfortranarray(V), W.astype(object)),
        {(2, 2, 2): {"W": W, "U": U, "V": V}},
        [thirds, scalars, (3 * W + 0j).tolist()],
        (np.full(7, 2.0), [U / 2, V, W]),
    ]:
        (tmp_path / "scheme").write_bytes(pickle.dumps(value, protocol))
        assert mm.Scheme.load(tmp_path / "scheme").rank == 7


def test_files(tmp_path):
    path = tmp_path / "schemes.npz"
    np.savez(path, right=[U, V, W], wrong=[U, V, 2 * W])
    assert mm.Scheme.load(path, entry="right").rank == 7
    with pytest.raises(ValueError, match=r"schemes\.npz.*c11"):
        mm.Scheme.load(str(path), entry="wrong")
    with pytest.raises(ValueError, match="pick one"):
        mm.Scheme.load(path)
    with pytest.raises(FileNotFoundError):
        mm.Scheme.load(tmp_path / "missing")


def test_a_pickle_keeps_the_scheme():
    for scheme in (mm.Scheme(U / 3, V, W * 3), mm.Scheme(U % 2, V % 2, W % 2)):
        assert repr(pickle.loads(pickle.dumps(scheme))) == repr(scheme)
