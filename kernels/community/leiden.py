"""Leiden community detection (Traag, Waltman and van Eck, 2019), maximising modularity.

A pass has three steps. Vertices move to the adjacent community that gains the most, sweep after
sweep, until a sweep gains little. Each community is then refined into connected pieces. Lastly
every piece is merged into one vertex of the next level, which starts in its piece's community, so
that the next pass can move a part of a community whole. The passes end when nothing merges, and a
further cycle runs them all again from the communities found.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kernels import progress
from kernels.community import _refining
from kernels.dtypes import Float64s, Int32s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.groups import number_by_size
from kernels.multilevel.contraction import contract
from kernels.multilevel.level import Level, scaled_weights
from kernels.multilevel.moving import move_vertices
from kernels.multilevel.pieces import connected_pieces
from kernels.permutation import identity
from kernels.primitives.renumbering import renumbered_locally
from kernels.threads import resolve_threads

MAX_ITERATIONS = 20
MAX_PASSES = 30
CYCLES = 2  # each further one gains less modularity, for nearly the same time
TOLERANCE = 1e-4  # less gains a little modularity, for more sweeps
ORDERING_TOLERANCE = 0.01  # GraphBrew's: locality does not need the last thousandth of modularity
_LARGE_LEVEL = 1 << 22  # arcs; a smaller one's memory does not matter


@dataclass(frozen=True)
class Communities:
    membership: Int32s
    """Each vertex's community, numbered from the largest."""
    resolution: float
    hierarchy: list[Int32s]
    """Maps from the vertices, and then from each level's pieces, to the next coarser level."""

    @property
    def count(self) -> int:
        return int(self.membership.max(initial=-1)) + 1


class _Limits(NamedTuple):
    iterations: int
    passes: int
    tolerance: float


def automatic_resolution(graph: Graph) -> float:
    """GraphBrew's rule: finer for denser graphs, with a guardrail for very uneven degrees."""
    if graph.n_edges == 0:
        return 1.0
    density = graph.n_edges / graph.n_vertices
    resolution = min(1.2, 0.5 + 0.25 * math.log10(density + 1))
    variation = math.sqrt(np.mean((graph.degrees() - density) ** 2)) / density
    return max(0.5, resolution * 2 / max(2, math.sqrt(variation)))


def leiden(
    graph: Graph,
    resolution: float | None = None,
    *,
    max_iterations: int = MAX_ITERATIONS,
    max_passes: int = MAX_PASSES,
    cycles: int = CYCLES,
    tolerance: float = TOLERANCE,
    threads: int | None = None,
) -> Communities:
    """Find communities, each of them connected. Direction is ignored and weights are used.

    `max_iterations` limits the sweeps over the vertices in one pass, which also end once a sweep
    gains less modularity than `tolerance`; each pass asks for a tenth of the last. Each of `cycles`
    runs the passes again, starting from the communities that the last one found.
    """
    if min(max_iterations, max_passes, cycles) < 1:
        raise InputError("iterations, passes and cycles must be at least 1")
    if resolution is not None and not 0 < resolution < math.inf:
        raise InputError(f"the resolution must be above 0, not {resolution}")
    team = resolve_threads(threads)
    resolution = resolution or automatic_resolution(graph)
    graph = graph.undirected(team)
    local = renumbered_locally(graph, team)
    finest = _finest_level(local.graph if local else graph)
    membership = identity(graph.n_vertices)
    hierarchy = [membership]
    limits = _Limits(max_iterations, max_passes, tolerance)
    if not finest.sizes.any():  # no edge weighs anything
        return Communities(number_by_size(membership), resolution, hierarchy)
    for cycle in range(cycles):
        del hierarchy  # the last cycle's would lie beside the new one
        with progress.phase(None, *progress.share(cycle, cycles)):
            hierarchy = _run_passes(finest, membership, resolution, limits, team)
        membership = _composed(hierarchy)
    if local:
        membership = local.restored(membership)
        hierarchy[0] = local.restored(hierarchy[0])
    return Communities(number_by_size(membership), resolution, hierarchy)


def strengths_of(graph: Graph, weights: Float64s | None) -> Float64s:
    if weights is None:
        return graph.degrees().astype(np.float64)
    return np.bincount(graph.arc_sources(), weights, graph.n_vertices).astype(
        np.float64, copy=False
    )


def _finest_level(graph: Graph) -> Level:
    """A vertex's size is its strength, which goes on counting the edges merged into it."""
    if graph.weights is None or graph.n_arcs == 0:
        return Level(graph.indptr, graph.indices, None, strengths_of(graph, None)[None])
    if (lightest := graph.weights.min()) < 0:
        raise InputError(f"modularity needs weights of 0 or more, but one is {lightest:g}")
    weights = scaled_weights(graph.weights)
    strengths = strengths_of(graph, weights.astype(np.float64))
    return Level(graph.indptr, graph.indices, weights, strengths[None])


def _composed(hierarchy: list[Int32s]) -> Int32s:
    """The map from the vertices to the coarsest level."""
    labels = hierarchy[-1]
    for finer in reversed(hierarchy[:-1]):
        labels = labels.take(finer)
    return labels


def _run_passes(
    finest: Level,
    community: Int32s,
    resolution: float,
    limits: _Limits,
    threads: int,
) -> list[Int32s]:
    level = finest
    total = float(level.sizes.sum())
    penalty = resolution / total
    hierarchy = []
    for number in range(limits.passes):
        tolerance = limits.tolerance * 0.1**number * total / 2
        with progress.phase(None, 1 - 0.4**number, 1 - 0.4 ** (number + 1)):
            move_vertices(
                level, level.sizes, community, penalty, tolerance, limits.iterations, threads
            )
        if number + 1 == limits.passes:
            break
        pieces, inherited = _refining.refine(level, community, penalty, threads)
        n_pieces = len(inherited)
        if n_pieces == len(pieces):
            break
        hierarchy.append(pieces)
        community = inherited
        if level is not finest and len(level.indices) > max(
            _LARGE_LEVEL, 0.75 * len(finest.indices)
        ):
            # The graph is hardly more to read, and then two such levels never lie side by side.
            del level
            level = contract(finest, _composed(hierarchy), n_pieces, threads)
        else:
            level = contract(level, pieces, n_pieces, threads)
    # Moving can cut a community in two; splitting it there only raises modularity.
    return [*hierarchy, connected_pieces(level, community)[0]]
