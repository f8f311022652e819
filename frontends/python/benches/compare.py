"""Times mm_runtime and its peers in turn, on one thread, and checks that they agree.

pip install python-flint galois threadpoolctl
python frontends/python/benches/compare.py
"""

import statistics
import timeit
from collections.abc import Callable
from typing import Any

import flint
import galois
import numba
import numpy as np
from threadpoolctl import threadpool_limits

import mm_runtime as mm

Rivals = dict[str, Callable[[], Any]]

ROUNDS = 5
TURN_SECONDS = 0.05
N = 1000
random = np.random.default_rng(0)


def as_lists(result: Any) -> Any:
    if isinstance(result, flint.nmod_mat | flint.fmpz_mat):
        return [[int(entry) for entry in row] for row in result.tolist()]
    return np.asarray(result).tolist()


def race(title: str, ours: Callable[[], Any], peers: Rivals) -> None:
    """Prints our time, and each peer's over it: the median of the rounds."""
    rivals = [ours, *peers.values()]
    results = [as_lists(rival()) for rival in rivals]
    assert all(result == results[0] for result in results), f"{title}: the results differ"
    counts = [1 + int(TURN_SECONDS / timeit.timeit(rival, number=1)) for rival in rivals]
    rounds = [
        [timeit.timeit(rival, number=n) / n for rival, n in zip(rivals, counts, strict=True)]
        for _ in range(ROUNDS)
    ]
    line = f"{title:32}{statistics.median(times[0] for times in rounds) * 1e6:12.2f} us"
    for index, name in enumerate(peers, 1):
        line += f" | {name} {statistics.median(times[index] / times[0] for times in rounds):.2f}x"
    print(line, flush=True)


def integers(dtype: type[np.integer[Any]], bits: int) -> None:
    a, b = random.integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (2, N, N), dtype)
    peers: Rivals = {"a @ b": lambda: a @ b}
    if N * 4 ** (bits - 1) <= 2**53:
        # A float beyond a narrow type does not wrap as an integer does.
        peers["by float64"] = lambda: (
            (a.astype(float) @ b.astype(float)).astype(np.int64).astype(dtype, copy=False)
        )
    race(f"{np.dtype(dtype)} of {bits} bits", lambda: mm.matmul(a, b), peers)


def residues(p: int, with_galois: bool = True) -> None:
    """Each peer has its operands in its own form already."""
    a, b = random.integers(p, size=(2, N, N), dtype=np.uint8 if p == 2 else np.int64)
    flint_a, flint_b = (flint.nmod_mat(x.tolist(), p) for x in (a, b))
    products: Rivals = {"python-flint": lambda: flint_a * flint_b}
    reductions: Rivals = {"python-flint": lambda: flint_a.rref()[0]}
    if with_galois:
        field_a, field_b = map(galois.GF(p), (a, b))
        products["galois"] = lambda: field_a @ field_b
        reductions["galois"] = field_a.row_reduce
    race(f"modulo {p}", lambda: mm.matmul(a, b, modulus=p), products)
    race(f"rref modulo {p}", lambda: mm.rref(a, modulus=p), reductions)


def booleans() -> None:
    a, b = random.random((2, N, N)) < 0.03
    peers: Rivals = {
        "a @ b": lambda: a @ b,
        "by float32": lambda: a.astype(np.float32) @ b.astype(np.float32) > 0,
    }
    race("bool", lambda: mm.matmul(a, b), peers)


def big_integers(side: int, bits: int) -> None:
    entries = [int.from_bytes(random.bytes(bits // 8), "little") for _ in range(2 * side * side)]
    a, b = np.array(entries, object).reshape(2, side, side)
    flint_a, flint_b = (flint.fmpz_mat(x.tolist()) for x in (a, b))
    peers: Rivals = {"a @ b": lambda: a @ b, "python-flint": lambda: flint_a * flint_b}
    race(f"{bits} bits, n = {side}", lambda: mm.matmul(a, b), peers)


def small_call(dtype: Any) -> None:
    a, b = random.integers(0, 9, (2, 4, 4)).astype(dtype)
    race(f"4 x 4 of {np.dtype(dtype)}", lambda: mm.matmul(a, b), {"a @ b": lambda: a @ b})
    if dtype is np.int64:
        peers: Rivals = {"a @ b % p": lambda: a @ b % 251}
        race("4 x 4 modulo 251", lambda: mm.matmul(a, b, modulus=251), peers)


def main() -> None:
    mm.set_num_threads(1)
    threadpool_limits(1)
    numba.set_num_threads(1)
    for dtype in (np.int64, np.int8, np.float64, np.complex128, bool, object):
        small_call(dtype)
    for bits in (8, 16, 18, 22, 32, 64):
        integers(np.int64, bits)
    for bits in (22, 32):
        integers(np.int32, bits)
    integers(np.int8, 8)
    booleans()
    big_integers(200, 256)
    for p in (2, 251, 65521):
        residues(p)
    # Here galois would compute in Python's integers, for many minutes.
    for p in (998244353, 2**61 - 1):
        residues(p, with_galois=False)


if __name__ == "__main__":
    main()
