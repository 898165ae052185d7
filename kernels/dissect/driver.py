"""Fill-reducing orderings by one method: nested dissection, or minimum degree.

Nested dissection first reduces the graph: vertices that are cheap to eliminate go first, dense rows
go last, and twins are merged. It then splits the core by a small separator, which is numbered after
both sides, and goes on with each side down to leaves that are ordered greedily.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kernels import progress
from kernels.dissect._nested import dissect_level
from kernels.dissect.amd import amd_order
from kernels.dissect.laps import Laps
from kernels.dissect.recipes import IMBALANCE, LEAF_SIZE, PASSES, recipe_for
from kernels.dissect.reductions import Reduced, reduce_graph
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.threads import resolve_threads

__all__ = [
    "IMBALANCE",
    "LEAF_SIZE",
    "PASSES",
    "Dissection",
    "Separator",
    "dissect",
    "minimum_degree",
]


class Separator(NamedTuple):
    """A node at the top of the separator tree.

    Its piece is `first` up to `end` in the new order.
    """

    depth: int
    first: int
    end: int
    size: int
    """The separator is the last `size` of those; 0 where components were dealt apart."""


@dataclass(frozen=True)
class Dissection:
    new_to_old: Int32s
    phases: dict[str, float]
    """Seconds.

    Separators and leaves run side by side, and share their time by the work they took.
    """
    n_reduced: int
    """The vertices that the reductions eliminated."""
    n_dense: int
    tree: list[Separator]
    method: str = "dissect"
    """Or "amd" or "amf", for a greedy order by degree or by fill."""


def dissect(
    graph: Graph,
    *,
    preset: str = "default",
    separators: int = 1,
    passes: int = PASSES,
    imbalance: float = IMBALANCE,
    dense_factor: float | None = None,
    compress: bool = True,
    leaf_size: int = LEAF_SIZE,
    seed: int = 0,
    threads: int | None = None,
) -> Dissection:
    """Order the pattern of A + Aᵀ by nested dissection; docs/fill-in.md explains the options."""
    recipe = recipe_for(preset, separators, passes, imbalance, leaf_size)
    team = resolve_threads(threads)
    laps = Laps("reductions", "separators", "leaves")
    with progress.phase("Reducing the graph", 0, 0.05):
        reduced = reduce_graph(graph.structure().undirected(team), dense_factor, compress, team)
    laps.end(reductions=1)
    order = np.empty(reduced.core.n_vertices, np.int32)
    with progress.phase("Dissecting", 0.05, 1):
        top, _, (on_separators, on_leaves, _) = dissect_level(
            reduced.core, recipe, seed, order, team
        )
    tree = [Separator(*node) for node in top]
    new_to_old = reduced.expand(order, team)
    laps.end(separators=on_separators, leaves=on_leaves)
    tree = _expanded(tree, reduced, order)
    return Dissection(new_to_old, laps.seconds, len(reduced.first), len(reduced.last), tree)


def minimum_degree(
    graph: Graph,
    *,
    dense_factor: float | None = None,
    compress: bool = True,
    threads: int | None = None,
) -> Dissection:
    """Order the pattern of A + Aᵀ by approximate minimum degree."""
    team = resolve_threads(threads)
    laps = Laps("reductions", "elimination")
    with progress.phase("Eliminating by minimum degree"):
        pattern = graph.structure().undirected(team)
        new_to_old, n_dense = amd_order(pattern, dense_factor, compress, team)
    laps.end(elimination=1)
    return Dissection(new_to_old, laps.seconds, 0, n_dense, [], "amd")


def _expanded(tree: list[Separator], reduced: Reduced, order: Int32s) -> list[Separator]:
    places = len(reduced.first) + np.append(0, np.cumsum(reduced.core.sizes[order])).astype(int)
    return [
        Separator(
            depth, int(places[first]), int(places[end]), int(places[end] - places[end - size])
        )
        for depth, first, end, size in tree
    ]
