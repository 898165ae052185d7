"""What an ordering is given besides its graph."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from kernels.adaptive.registry import Registry
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.reorder.journal import Journal


@dataclass(frozen=True)
class Context:
    threads: int
    seed: int = 0
    in_degree: bool = False
    locate: Callable[[str], Path] = Path
    """Finds a file that a spec names."""
    file_ids: Int32s | None = None
    """Each vertex's id in the user's graph, if it has been renumbered since."""
    registry: Registry | None = None
    """The perceptron's weights; by default, the shipped ones."""
    workload: str = "generic"
    journal: Journal = field(default_factory=Journal)
    place: tuple[int, ...] = ()
    members: Int32s | None = None
    """For a community: its vertices' ids in the graph that it is part of."""

    def degrees(self, graph: Graph) -> Int32s:
        if self.in_degree and graph.directed:
            return np.bincount(graph.indices, minlength=graph.n_vertices).astype(np.int32)
        return graph.degrees()

    def symmetric(self, graph: Graph) -> Graph:
        """A memory access costs the same whichever way its edge points and whatever it weighs."""
        return graph.structure().undirected(self.threads)

    def in_file_ids(self, new_to_old: Int32s) -> Int32s:
        return new_to_old if self.file_ids is None else self.file_ids[new_to_old]

    def after(self, new_to_old: Int32s) -> "Context":
        return replace(self, file_ids=self.in_file_ids(new_to_old))


Orderer = Callable[[Graph, Context], Int32s]
"""Returns new_to_old."""
