"""A graph's weighted adjacency matrix A, laid out for many products with vectors."""

from kernels.analytics import _linear
from kernels.analytics._tiles import SEGMENT, Tiles
from kernels.dtypes import Float64s
from kernels.graph import Graph
from kernels.locality import far_share

_FEWEST_SEGMENTS = 2  # a shorter vector stays in the last cache as it is
_LEAST_TILE_DEGREE = 0.25  # arcs of a row in a segment; with fewer, passing the result costs more
_LEAST_FAR_SHARE = 0.25


class Adjacency:
    def __init__(self, graph: Graph, threads: int) -> None:
        self.graph = graph
        self.threads = threads
        self._tiles = Tiles(graph, threads) if gains_from_tiles(graph) else None

    def multiply(
        self, vector: Float64s, factor: float, diagonal: Float64s | None, result: Float64s
    ) -> float:
        """Set `result` to (factor A + diagonal) `vector`, and return its dot product with that."""
        if self._tiles:
            return self._tiles.multiply(vector, factor, diagonal, result)
        return _linear.multiply(
            self.graph, vector, factor, diagonal, result, self.threads, weighted=True
        )


def gains_from_tiles(graph: Graph) -> bool:
    """Whether many arcs lead beyond the cache. Tiles hold no weights, which would triple them."""
    n_segments = graph.n_vertices / SEGMENT
    if graph.weights is not None or n_segments <= _FEWEST_SEGMENTS:
        return False
    if graph.n_arcs < _LEAST_TILE_DEGREE * n_segments * graph.n_vertices:
        return False
    return far_share(graph, SEGMENT // 2) > _LEAST_FAR_SHARE
