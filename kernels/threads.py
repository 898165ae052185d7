"""How many threads a kernel gets."""

import math
import os
from functools import cache
from pathlib import Path

from kernels.errors import InputError
from kernels.native.arrays import HAS_OPENMP

MAX_THREADS = 1024


def resolve_threads(requested: int | None) -> int:
    """The thread count to use: `requested`, or by default all that this process may have."""
    if requested is not None and not 1 <= requested <= MAX_THREADS:
        raise InputError(f"threads must be between 1 and {MAX_THREADS}, not {requested}")
    return (requested or _available()) if HAS_OPENMP else 1


@cache
def _available() -> int:
    setting = os.environ.get("OMP_NUM_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return min(int(setting), MAX_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _container_quota())


def _container_quota() -> int:
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return math.ceil(int(quota) / int(period))
    except (OSError, ValueError):  # No cgroup, or a quota of "max".
        return MAX_THREADS
