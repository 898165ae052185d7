from kernels.dtypes import Float32s, Float64s
from kernels.multilevel.level import Level
from kernels.partition.kway import KWaySpace

def edge_weights(level: Level, sizes: Float64s, n_parts: int, threads: int) -> Float32s: ...
def refine_volume(
    space: KWaySpace, sizes: Float64s, max_sweeps: int, tolerance: float, seed: int
) -> float: ...
