"""The machine that a time was measured on."""

import platform
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_CACHE_FOLDER = Path("/sys/devices/system/cpu/cpu0/cache")


@dataclass(frozen=True)
class Cache:
    level: int
    bytes: int
    ways: int


@dataclass(frozen=True)
class Host:
    name: str
    cpu: str
    caches: tuple[Cache, ...]
    """The data caches from L1 outwards; empty where the system does not tell."""


@cache
def describe_host() -> Host:
    return Host(platform.node(), _cpu_model(), _data_caches())


def _cpu_model() -> str:
    try:
        with Path("/proc/cpuinfo").open() as lines:
            return next(
                line.split(":")[1].strip() for line in lines if line.startswith("model name")
            )
    except (OSError, StopIteration):
        return platform.processor() or platform.machine()


def _data_caches() -> tuple[Cache, ...]:
    try:
        return tuple(
            Cache(
                int((folder / "level").read_text()),
                1024 * int((folder / "size").read_text().rstrip("K\n")),
                int((folder / "ways_of_associativity").read_text()),
            )
            for folder in sorted(_CACHE_FOLDER.glob("index*"))
            if (folder / "type").read_text().strip() != "Instruction"
        )
    except (OSError, ValueError):
        return ()
