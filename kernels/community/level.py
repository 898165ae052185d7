from typing import NamedTuple

from kernels.dtypes import Float32s, Float64s, Int32s, Int64s


class Level(NamedTuple):
    """One graph of Leiden's hierarchy. Rows need not be sorted."""

    indptr: Int64s
    indices: Int32s
    weights: Float32s | None
    strengths: Float64s
