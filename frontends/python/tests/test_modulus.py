"""Products and elimination modulo p, against Python's own integers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from operands import INTEGERS, arranged, entries, exact_product, generators, layouts, shapes

import mm_runtime as mm

PRIMES = [2, 3, 251, 65521, 998244353, 2**61 - 1, 2**64 - 2**32 + 1, 2**64 - 59]
EDGES = [2**bits + step for bits in (7, 8, 16, 31, 32, 63) for step in (-1, 0, 1)]
moduli = st.sampled_from([*PRIMES, *EDGES, 2**64 - 1]) | st.integers(2, 2**64 - 1)
dtypes = st.sampled_from([*INTEGERS, np.dtype(bool)])


@given(shapes, moduli, dtypes, dtypes, layouts, generators)
def test_any_integers(shapes, p, left, right, layout, random):
    a = arranged(entries(random, shapes[0], left), layout)
    b = entries(random, shapes[1], right)
    found = mm.matmul(a, b, modulus=p)
    assert found.dtype.kind in "iu"
    assert found.tolist() == exact_product(a, b, p).tolist()


@pytest.mark.parametrize("p", [*PRIMES, 2**63, 2**63 + 1])
@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64, object])
def test_larger_matrices(p, dtype):
    random = np.random.default_rng(p)
    a, b = entries(random, (2, 70, 70), np.int64).astype(dtype)
    for x, y in [(a, b), (a.T, b[::-1]), (abs(a // 2), abs(b // 2))]:
        assert mm.matmul(x, y, modulus=p).tolist() == exact_product(x, y, p).tolist()


@pytest.mark.parametrize(
    "left, right, p, result",
    [
        ("u1", "u1", 256, "u1"),
        ("u1", "u1", 257, "i8"),
        ("i1", "i1", 128, "i1"),
        ("i1", "i1", 129, "i8"),
        ("i4", "u1", 2, "i4"),
        ("?", "?", 2, "u1"),
        ("i8", "u8", 7, "i8"),
        ("O", "O", 7, "i8"),
        ("i8", "i8", 2**63, "i8"),
        ("i8", "i8", 2**63 + 1, "u8"),
    ],
)
def test_the_dtype_holds_every_residue(left, right, p, result):
    a, b = np.ones((2, 2), left), np.ones((2, 2), right)
    assert mm.matmul(a, b, modulus=p).dtype == result


def test_lists_lose_no_digits():
    row = [2**64 - 1, -1, 2**63 + 1]
    assert mm.matmul([row], [1, 1, 1], modulus=10**9).tolist() == [sum(row) % 10**9]
    assert mm.matmul([-(10**30)], [3], modulus=np.uint8(7)) == -3 * 10**30 % 7
    assert mm.matmul([], [], modulus=7) == 0


@pytest.mark.parametrize("p", [2, 251])
@pytest.mark.parametrize("dtype", ["u1", "i2", ">i8", "i8", "u8", "O"])
def test_out(p, dtype):
    a = np.arange(25).reshape(5, 5).astype(dtype)
    expected = exact_product(a, a, p).tolist()
    assert mm.matmul(a, a, np.zeros_like(a), p).tolist() == expected
    assert mm.matmul(a, a, a, p) is a
    assert a.tolist() == expected


def test_bad_arguments():
    a = np.ones((2, 2), int)
    for function in (lambda x, p: mm.matmul(x, x, modulus=p), mm.rank, mm.inv):
        for p in (1, 0, -7, 2**64):
            with pytest.raises(ValueError, match="modulus"):
                function(a, p)
        with pytest.raises(TypeError, match="modulus"):
            function(a, 7.0)
        for floats in (a * 1.0, [[0.5]], np.array([[0.5]], object)):
            with pytest.raises(TypeError, match="float"):
                function(floats, 7)
    for dtype in ("int8", "float64", "bool"):
        with pytest.raises(TypeError, match=dtype):
            mm.matmul(a, a, a.astype(dtype), 251)
    with pytest.raises(ValueError, match=r"\(2,\)"):
        mm.rref([1, 2], 7)
    with pytest.raises(ValueError, match=r"\(2, 2\) and \(3,\)"):
        mm.solve(a, [1, 2, 3], 7)
    with pytest.raises(ValueError, match="1x2"):
        mm.inv([[1, 2]], 7)
    with pytest.raises(MemoryError):
        mm.nullspace(np.zeros((0, 2**23), int), 7)
    vast = np.broadcast_to(np.uint8(1), (2, 2**50))
    for call in (lambda: mm.rank(vast, 2), lambda: mm.matmul(vast, vast.T, modulus=2)):
        with pytest.raises(MemoryError):
            call()


def gauss_jordan(a, p):
    rows = [[int(x) % p for x in row] for row in a]
    rank = 0
    for col in range(a.shape[1]):
        pivot = next((i for i in range(rank, len(rows)) if rows[i][col]), None)
        if pivot is not None:
            rows[rank], rows[pivot] = rows[pivot], rows[rank]
            inverse = pow(rows[rank][col], -1, p)
            top = [x * inverse % p for x in rows[rank]]
            rows = [[(x - row[col] * y) % p for x, y in zip(row, top, strict=True)] for row in rows]
            rows[rank] = top
            rank += 1
    return rows, rank


sides = st.integers(0, 6) | st.sampled_from([33, 67])


@pytest.mark.parametrize("p", [2, 3, 65521, 2**64 - 59])
@given(sides, sides, st.integers(0, 6) | st.just(40), layouts, generators)
def test_elimination(p, m, n, inner, layout, random):
    a = arranged(random.integers(-99, 99, (m, inner)) @ random.integers(-9, 9, (inner, n)), layout)
    reduced, rank = gauss_jordan(a, p)
    assert mm.rank(a, modulus=p) == rank
    assert mm.rref(a, modulus=p).tolist() == reduced

    basis = mm.nullspace(a, modulus=p)
    assert basis.shape == (n, n - rank)
    assert not exact_product(a, basis, p).any()
    assert gauss_jordan(basis[:, :5], p)[1] == min(5, n - rank)

    b = a @ random.integers(-9, 9, (n, 2))
    for right in (b, b[:, 0]):
        x = mm.solve(a, right, modulus=p)
        assert exact_product(a, x, p).tolist() == (right.astype(object) % p).tolist()


@pytest.mark.parametrize("p", [*PRIMES, 26, 2**32])
def test_inverses(p):
    random = np.random.default_rng(p)
    identity = np.eye(70, dtype=int)
    lower, upper = random.integers(-9, 9, (2, 70, 70))
    a = random.permutation((np.tril(lower, -1) + identity) @ (np.triu(upper, 1) + identity))
    assert exact_product(a, mm.inv(a, modulus=p), p).tolist() == identity.tolist()


@pytest.mark.parametrize("p", [2, 7])
def test_what_has_no_answer(p):
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        mm.inv([[1, 1], [1, 1 + p]], modulus=p)
    with pytest.raises(np.linalg.LinAlgError, match="no solution"):
        mm.solve([[1, 1], [1, 1]], [0, 1], modulus=p)
    with pytest.raises(ValueError, match="not prime"):
        mm.rank([[p]], modulus=2 * p)
