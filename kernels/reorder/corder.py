"""COrder (Chen and Chung, 2021): spread the hot vertices evenly over cache-sized segments."""

import math

import numpy as np

from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.reorder.context import Context

SEGMENT = 1024


def corder(graph: Graph, context: Context) -> Int32s:
    is_hot = context.degrees(graph) > graph.n_edges // max(1, graph.n_vertices)
    hot, cold = np.flatnonzero(is_hot), np.flatnonzero(~is_hot)
    n_segments = max(1, math.ceil(graph.n_vertices / SEGMENT))
    n_hot = math.ceil(len(hot) / n_segments)
    shares = ((hot, n_hot), (cold, SEGMENT - n_hot))
    n_full = min([n_segments - 1] + [len(ids) // share for ids, share in shares if share])
    full = np.hstack([ids[: n_full * share].reshape(n_full, share) for ids, share in shares])
    leftovers = [ids[n_full * share :] for ids, share in shares]
    return np.concatenate([full.ravel(), *leftovers]).astype(np.int32)
