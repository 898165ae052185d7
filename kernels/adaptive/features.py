"""What the perceptron sees of a graph or a community: GraphBrew's features, and our probes.

GraphBrew's features are estimated as its specification says, which is where the sizes of the
samples and the limits of degree below come from: for a graph from evenly spaced vertices, for a
community from its vertices of highest degree. Path length, diameter and the count of communities,
which GraphBrew takes to be components, come from one search of all of it. The probes, in
`_probes`, replay runs of rows through this host's caches and grow small balls.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kernels.adaptive import _probes, _search
from kernels.community import features_of
from kernels.community.quality import degree_spread
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.workloads.cache_model import modelled_caches

LONG_ROW = 64  # arcs
_EVERY_PAIR = 1 << 40
_MOST_REPLAYED_ARCS = 1 << 21  # more give steadier miss rates, and a slower decision
_SAMPLED_ROWS = 256
_REPLAYED_RUNS = 8  # more see more parts of the graph, each too briefly to warm a cache
# A vertex or an arc, in a typical core's relabelling. A clock would make decisions vary.
_SECONDS_TO_MOVE = 8e-9


@dataclass(frozen=True)
class Features:
    nodes: int = 0
    edges: int = 0
    density: float = 0.0
    avg_degree: float = 0.0
    degree_variance: float = 0.0
    """The degrees' standard deviation over their mean, despite GraphBrew's name for it."""
    hub_concentration: float = 0.0
    modularity: float = 0.0
    clustering_coeff: float = 0.0
    avg_path_length: float = 0.0
    diameter: float = 0.0
    community_count: float = 0.0
    reorder_time: float = 0.0
    """The estimated seconds to rebuild it in another order, which every ordering takes at least."""
    packing_factor: float = 0.0
    forward_edge_fraction: float = 0.0
    working_set_ratio: float = 0.0
    # The rest are ours.
    log_gap: float = 0.0
    miss_l1: float = 0.0
    miss_l2: float = 0.0
    degree_churn: float = 0.0
    """How often a row's length differs from the last, which the branch predictor pays for."""
    ball_closure: float = 0.0
    ball_depth: float = 0.0
    l1_ratio: float = 0.0
    """A score for each vertex, over the size of that cache."""
    l2_ratio: float = 0.0
    l3_ratio: float = 0.0
    search_misses: float = 0.0
    """How often a search opens a row whose start is not in L1."""
    local_minima: float = 0.0
    """The share of vertices with no lower neighbour, each of which starts a tree of components."""
    row_length: float = 0.0
    """Of the row that holds a typical arc, counted up to `LONG_ROW`."""


def graph_features(graph: Graph, quick: bool = False) -> Features:
    """`quick` samples fewer vertices, and only some of their wedges."""
    return replace(sampled_features(graph, quick), **_searched(graph))


def sampled_features(graph: Graph, quick: bool = False) -> Features:
    """From evenly spaced vertices: all but those that take a search."""
    n = graph.n_vertices
    arcs = graph.n_arcs
    if n < 10 or arcs == 0:
        return Features(n, arcs)
    sample = _evenly_spaced(n, min(2000, 200 + n // 50) if quick else 10_000)
    degrees = graph.indptr[sample + 1] - graph.indptr[sample]
    variance, hub = degree_spread(degrees)
    probed = slice(None, None, 4) if quick else slice(1000)
    clustering = 0.0
    wedges = degrees[probed] * (degrees[probed] - 1.0)
    if len(sample) >= 100 and wedges.any():
        is_counted = degrees[probed] <= 100
        shares = _probes.closed_shares(
            graph, sample[probed][is_counted], 2 if quick else _EVERY_PAIR
        )
        clustering = float(shares @ wedges[is_counted] / wedges.sum())
    return Features(
        nodes=n,
        edges=arcs,
        density=arcs / (n * (n - 1)),
        avg_degree=arcs / n,
        degree_variance=variance,
        hub_concentration=hub,
        modularity=min(0.9, 1.5 * clustering),
        clustering_coeff=clustering,
        packing_factor=_packing(graph, sample[degrees >= 2][:50], None),
        forward_edge_fraction=_forward_share(graph, 50 if quick else 2000),
        **_probe(graph),
    )


def community_features(subgraph: Graph, members: Int32s, modularity: float) -> Features:
    """`members` are its vertices' ids in the whole graph, whose `modularity` this is."""
    n = subgraph.n_vertices
    basic = features_of(subgraph)
    by_degree = np.argsort(-subgraph.degrees(), kind="stable")[:200].astype(np.int32)
    top = by_degree[:50]
    degrees = subgraph.indptr[top + 1] - subgraph.indptr[top]
    shares = _probes.closed_shares(subgraph, top[(degrees >= 2) & (degrees <= 500)], _EVERY_PAIR)
    return Features(
        nodes=n,
        edges=subgraph.n_arcs // 2,
        density=basic.density,
        avg_degree=basic.mean_degree,
        degree_variance=basic.degree_variation,
        hub_concentration=basic.hub_concentration,
        modularity=modularity,
        clustering_coeff=float(shares.sum()) / max(1, len(shares)),
        packing_factor=_packing(subgraph, by_degree[: max(1, n // 10)], members),
        forward_edge_fraction=_forward_share(subgraph, 2000, members),
        **_searched(subgraph),
        **_probe(subgraph),
    )


def graph_class(features: Features) -> str:
    modularity = features.modularity
    variance = features.degree_variance
    rules = {
        "road": modularity < 0.1 and variance < 0.5 and features.avg_degree < 10,
        "social": modularity > 0.3 and variance > 0.8,
        "web": features.hub_concentration > 0.5 and variance > 1,
        "powerlaw": variance > 1.5 and modularity < 0.3,
        "uniform": variance < 0.5 and features.hub_concentration < 0.3 and modularity < 0.1,
    }
    return next((name for name, holds in rules.items() if holds), "generic")


def centroid_of(whole: Features, community: Features | None = None) -> list[float]:
    own = community or whole
    position = (
        whole.modularity,
        whole.degree_variance / 5,
        whole.hub_concentration,
        own.avg_degree / 100,
        own.clustering_coeff,
        (math.log10(whole.nodes + 1) - 3) / 7,
        (math.log10(whole.edges + 1) - 3) / 9,
    )
    return [min(1.0, max(0.0, value)) for value in position]


def _evenly_spaced(n: int, most: int) -> Int32s:
    count = min(n, most)
    return (np.arange(count) * n // max(1, count)).astype(np.int32)


def _arcs_from(graph: Graph, vertices: Int32s, ids: Int32s | None) -> tuple[Any, Any]:
    starts = graph.indptr[vertices]
    degrees = graph.indptr[vertices + 1] - starts
    places = np.arange(degrees.sum()) + np.repeat(starts - (degrees.cumsum() - degrees), degrees)
    tails = np.repeat(vertices, degrees)
    heads = graph.indices[places]
    return (tails, heads) if ids is None else (ids[tails], ids[heads])


def _packing(graph: Graph, vertices: Int32s, ids: Int32s | None) -> float:
    tails, heads = _arcs_from(graph, vertices, ids)
    is_near = np.abs(tails - heads) <= max(64, graph.n_vertices // 100)
    return int(np.count_nonzero(is_near)) / max(1, len(tails))


def _forward_share(graph: Graph, most: int, ids: Int32s | None = None) -> float:
    tails, heads = _arcs_from(graph, _evenly_spaced(graph.n_vertices, most), ids)
    return int(np.count_nonzero(tails < heads)) / len(tails) if len(tails) else 0.5


def _local_minima(graph: Graph) -> float:
    sample = _evenly_spaced(graph.n_vertices, _SAMPLED_ROWS)
    linked = sample[graph.indptr[sample] < graph.indptr[sample + 1]]
    return int(np.count_nonzero(graph.indices[graph.indptr[linked]] > linked)) / len(sample)


def _searched(graph: Graph) -> dict[str, Any]:
    """From the vertex of highest degree."""
    if graph.n_arcs == 0:
        return {"community_count": graph.n_vertices}
    line_bits = (modelled_caches()[0].bytes // 64).bit_length() - 1
    source = int(graph.degrees().argmax())
    reached, total, depth, misses = _search.search_from(graph, source, line_bits)
    return {
        "avg_path_length": total / max(1, len(reached) - 1),
        "diameter": depth,
        "community_count": _search.count_components(graph, reached),
        "search_misses": misses / len(reached),
    }


def _probe(graph: Graph) -> dict[str, Any]:
    """Sized so that they cost about one PageRank iteration, whatever the graph."""
    n = graph.n_vertices
    n_arcs = graph.n_arcs
    sizes = [cache.bytes for cache in modelled_caches()]
    l1, l2, l3 = [*sizes, sizes[-1], sizes[-1]][:3]
    found = {"l1_ratio": 4 * n / l1, "l2_ratio": 4 * n / l2, "l3_ratio": 4 * n / l3}
    found["working_set_ratio"] = (graph.csr_bytes + 8 * n) / l3
    found["reorder_time"] = _SECONDS_TO_MOVE * (n + n_arcs)
    if n_arcs == 0:
        return found

    def rows_at(count: int) -> Int32s:
        """Spread over the arcs and not the vertices, as the time is."""
        arcs = (2 * np.arange(count) + 1) * n_arcs // (2 * count)
        return (np.searchsorted(graph.indptr, arcs, side="right") - 1).astype(np.int32)

    # A cache larger than the scores behaves as one that just holds them, and is quicker to fill.
    bits = [min((size // 64).bit_length() - 1, (n // 16).bit_length()) for size in (l1, l2)]
    per_run = min(n_arcs // 6, _MOST_REPLAYED_ARCS) // _REPLAYED_RUNS + 1
    starts = rows_at(_REPLAYED_RUNS)
    arcs, near, far, gaps, rows, changes = _probes.replay_rows(graph, starts, per_run, *bits)
    seeds = rows_at(min(64, 4 + n_arcs // 40_000))
    followed, closed, depths = _probes.grow_balls(graph, seeds)
    typical = rows_at(_SAMPLED_ROWS)
    lengths = graph.indptr[typical + 1] - graph.indptr[typical]
    return found | {
        "local_minima": _local_minima(graph),
        "row_length": float(np.minimum(lengths, LONG_ROW).mean()),
        "log_gap": gaps / arcs,
        "miss_l1": near / arcs,
        "miss_l2": far / arcs,
        "degree_churn": changes / rows,
        "ball_closure": closed / max(1, followed),
        "ball_depth": depths / len(seeds),
    }
