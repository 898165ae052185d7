from kernels.dtypes import Float64s, Int32s
from kernels.multilevel.level import Level

def move_vertices(
    level: Level,
    strengths: Float64s,
    community: Int32s,
    penalty: float,
    tolerance: float,
    max_iterations: int,
    threads: int,
    max_size: float | None = None,
    seed: int = 0,
    sample: int = 0,
) -> None: ...
