"""The limit on threads."""

import os
import sys
from typing import SupportsIndex

from . import _native
from ._arguments import whole_number

VARIABLES = ("MM_NUM_THREADS", "OMP_NUM_THREADS")


def get_num_threads() -> int:
    """The most threads that a call may use.

    It starts as ``MM_NUM_THREADS``, or else ``OMP_NUM_THREADS``, or else one for each core.
    """
    return _native.thread_limit()


def set_num_threads(count: SupportsIndex) -> None:
    """Sets the most threads that later calls may use, in the whole process.

    More than one for each core count as that many. No result depends on the number.
    """
    _native.set_thread_limit(min(whole_number("count", count, 1), _cores()))


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _initial_limit() -> int:
    # OpenMP takes a list, with a number for each level of nesting.
    values = (os.environ.get(name, "").split(",")[0].strip() for name in VARIABLES)
    return next((int(x) for x in values if x.isdecimal() and int(x) > 0), _cores())


set_num_threads(_initial_limit())
