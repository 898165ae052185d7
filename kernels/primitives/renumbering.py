"""A local numbering for a large mesh or road network whose own is scattered.

A kernel that passes over the graph dozens of times gains more from it than a search and a copy of
the graph cost. In a network the search finds no locality, which shows within its first levels.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels import progress
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.locality import far_share
from kernels.permutation import identity
from kernels.primitives._search_order import narrow_search_order

_FEWEST_VERTICES = 1 << 21  # about here Leiden breaks even; with fewer, the last cache does as much
_REACH = 1 << 17  # ids; values this near are in L2
_LEAST_FAR_SHARE = 0.5  # a 3D grid numbered plane by plane has a third
_WIDEST_LEVEL = 1 / 16  # of the vertices


class Renumbered(NamedTuple):
    graph: Graph
    """The edges and their weights alone."""
    new_to_old: Int32s

    def restored(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values for the new ids, put in the order of the old."""
        by_old_id = np.empty_like(values)
        by_old_id[self.new_to_old] = values
        return by_old_id


def renumbered_locally(graph: Graph, threads: int) -> Renumbered | None:
    """None where it would not pay."""
    n_vertices = graph.n_vertices
    if graph.directed or n_vertices < _FEWEST_VERTICES:
        return None
    if far_share(graph, _REACH) < _LEAST_FAR_SHARE:
        return None
    with progress.watch(None):
        order = narrow_search_order(graph, identity(n_vertices), int(_WIDEST_LEVEL * n_vertices))
    if order is None:
        return None
    edges = graph.structure().with_fields(weights=graph.weights)
    return Renumbered(edges.relabelled(order, threads).with_fields(labels=None), order)
