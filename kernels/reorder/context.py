"""What an ordering is given besides its graph."""

from collections.abc import Callable
from dataclasses import dataclass

from kernels.dtypes import Int32s
from kernels.graph import Graph


@dataclass(frozen=True)
class Context:
    threads: int
    seed: int = 0


Orderer = Callable[[Graph, Context], Int32s]
"""Returns new_to_old."""
