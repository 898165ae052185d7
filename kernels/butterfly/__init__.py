"""Butterflies: the four-cycles of a bipartite graph."""

from kernels.butterfly.counting import (
    AGGREGATORS,
    RANKINGS,
    RankedGraph,
    count_butterflies,
    count_wedges,
)

__all__ = ["AGGREGATORS", "RANKINGS", "RankedGraph", "count_butterflies", "count_wedges"]
