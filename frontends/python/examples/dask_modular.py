"""Multiplies chunked arrays modulo a prime on a Dask cluster, with mm_runtime on each block.

    pip install "dask[array,distributed]"
    python dask_modular.py

For several machines, install mm_runtime on each and give `Client` the scheduler's address.
"""

from typing import Any

import dask.array as da
import numpy as np
from dask.distributed import Client, LocalCluster

import mm_runtime as mm


def matmul(a: da.Array, b: da.Array, modulus: int) -> Any:
    """A lazy product. Each task takes a band of rows of `a` and one of columns of `b`."""
    return da.blockwise(mm.matmul, "ij", a, "ik", b, "kj", concatenate=True, modulus=modulus)


def local_cluster(workers: int) -> LocalCluster:
    """Each worker has one thread, so that together they do not crowd the cores."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        env={"MM_NUM_THREADS": "1"},
    )


def main() -> None:
    p = 2**61 - 1
    a, b = np.random.default_rng(0).integers(p, size=(2, 2000, 2000))
    with local_cluster(workers=2) as cluster, Client(cluster):
        c = matmul(da.from_array(a, chunks=1000), da.from_array(b, chunks=1000), p).compute()
    assert np.array_equal(c, mm.matmul(a, b, modulus=p))
    print(f"multiplied two {a.shape} matrices modulo {p} on two workers")


if __name__ == "__main__":
    main()
