"""The GIL, the limit on threads, forks and Dask."""

import multiprocessing
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from operands import exact_product

import mm_runtime as mm

A = np.random.default_rng(0).integers(-99, 99, (200, 200))
CALLS = [
    lambda: mm.matmul(A, A),
    lambda: mm.matmul(A, A, modulus=65521),
    lambda: mm.matmul(np.tile(A, 2) > 0, np.tile(A, 2).T > 90),
    lambda: mm.rref(A[:100], modulus=251),
]


def call(index):
    return CALLS[index]().tolist()


@pytest.fixture(autouse=True)
def two_threads():
    before = mm.get_num_threads()
    mm.set_num_threads(2)
    yield
    mm.set_num_threads(before)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("work", CALLS)
def test_the_gil_is_released(threads, work):
    mm.set_num_threads(threads)
    may_start, has_run = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: may_start.wait() and has_run.set())
    interval = sys.getswitchinterval()
    # The other thread can then run only if this one lets it.
    sys.setswitchinterval(1000)
    try:
        other.start()
        may_start.set()
        assert any(work() is not None and has_run.is_set() for _ in range(1000))
    finally:
        sys.setswitchinterval(interval)
        other.join()


COUNT_THREADS = """
import os, numpy as np, mm_runtime as mm
before = len(os.listdir("/proc/self/task"))
a = np.ones((300, 300), int)
mm.matmul(a, a), mm.matmul(a > 0, a > 0), mm.rank(a, modulus=7)
print(mm.get_num_threads(), len(os.listdir("/proc/self/task")) - before)
"""


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="it counts threads as Linux does")
@pytest.mark.parametrize(
    "ours, openmp, limit", [("1", "2", 1), ("", "1,4", 1), ("2", "1", 2), ("many", "1", 1)]
)
def test_the_limit_is_obeyed(ours, openmp, limit):
    limit = min(limit, len(os.sched_getaffinity(0)))
    variables = {**os.environ, "MM_NUM_THREADS": ours, "OMP_NUM_THREADS": openmp}
    output = subprocess.check_output([sys.executable, "-c", COUNT_THREADS], env=variables)
    assert output.split() == [b"%d" % limit] * 2


def test_the_limit_changes_no_bit():
    a = A / 7
    on_two = mm.matmul(a, a, levels=2)
    mm.set_num_threads(1)
    assert mm.get_num_threads() == 1
    assert np.array_equal(mm.matmul(a, a, levels=2), on_two)
    with pytest.raises(ValueError, match="at least 1"):
        mm.set_num_threads(0)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_forked_workers_while_another_thread_multiplies():
    indices = range(len(CALLS))
    expected = [call(index) for index in indices]
    assert expected[0] == (A @ A).tolist()
    is_over = threading.Event()

    def multiply():
        while not is_over.is_set():
            CALLS[1]()

    busy = threading.Thread(target=multiply)
    busy.start()
    try:
        for _ in range(3):
            with multiprocessing.get_context("fork").Pool(2) as pool:
                assert pool.map_async(call, indices).get(timeout=300) == expected
    finally:
        is_over.set()
        busy.join()


def test_the_dask_example():
    import dask.array as da
    from dask.distributed import Client
    from dask_modular import local_cluster, matmul

    p = 2**64 - 2**32 + 1
    a, b = np.random.default_rng(1).integers(-(2**63), 2**63, (2, 50, 50))
    with local_cluster(workers=2) as cluster, Client(cluster):
        lazy = matmul(da.from_array(a, chunks=(20, 17)), da.from_array(b, chunks=(9, 30)), p)
        found = lazy.compute()
    assert lazy.dtype == found.dtype == np.uint64
    assert found.tolist() == exact_product(a, b, p).tolist()
