"""The installed NumPy's own tests of `matmul`, run on ours."""

import importlib

import numpy as np
import pytest

import mm_runtime as mm

core = "_core" if int(np.__version__.split(".")[0]) >= 2 else "core"
theirs = importlib.import_module(f"numpy.{core}.tests.test_multiarray")


@pytest.fixture(autouse=True)
def in_place_of_numpys(monkeypatch):
    monkeypatch.setattr(np, "matmul", mm.matmul)


class TestMatmul(theirs.TestMatmul):
    matmul = staticmethod(mm.matmul)
