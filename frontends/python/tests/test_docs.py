"""The examples in the docstrings and the manual."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import mm_runtime as mm

ROOT = Path(__file__).parents[3]


def test_docstrings():
    names = [module.name for module in pkgutil.iter_modules(mm.__path__, "mm_runtime.")]
    results = [doctest.testmod(module) for module in [mm, *map(importlib.import_module, names)]]
    assert sum(result.attempted for result in results) >= 10
    assert not any(result.failed for result in results)
    assert all(getattr(mm, name).__doc__ for name in mm.__all__)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "frontends/python/README.md"])
def test_pages(page):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
