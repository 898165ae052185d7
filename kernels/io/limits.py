"""How much a file may ask of us. docs/files.md lists the variables that change these."""

import os
from dataclasses import dataclass

from kernels.dtypes import MAX_VERTICES
from kernels.errors import InputError

_ANY_RATIO_UP_TO = 1 << 28  # small files of one repeated line do compress enormously


@dataclass(frozen=True)
class Limits:
    inflated_bytes: int = 256 << 30
    inflation: int = 200
    """How many times its own size a file may inflate to. Real graphs stay below 50."""
    vertices: int = 1_000_000_000
    edges: int = 10_000_000_000
    line_bytes: int = 256 << 20  # a METIS line holds all of a hub's neighbours
    nesting: int = 64

    @classmethod
    def from_environment(cls) -> "Limits":
        return cls(
            _setting("GRAPHBREW_MAX_INFLATED_MIB", cls.inflated_bytes >> 20) << 20,
            _setting("GRAPHBREW_MAX_INFLATION", cls.inflation),
            min(_setting("GRAPHBREW_MAX_VERTICES", cls.vertices), MAX_VERTICES),
            _setting("GRAPHBREW_MAX_EDGES", cls.edges),
            _setting("GRAPHBREW_MAX_LINE_MIB", cls.line_bytes >> 20) << 20,
            _setting("GRAPHBREW_MAX_NESTING", cls.nesting),
        )

    def most_inflated(self, packed_bytes: int) -> int:
        return min(self.inflated_bytes, max(_ANY_RATIO_UP_TO, self.inflation * packed_bytes))


def _setting(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isascii() and text.isdecimal() and int(text) > 0):
        raise InputError(f"{variable} must be a whole number above 0, not {text!r}")
    return int(text)
