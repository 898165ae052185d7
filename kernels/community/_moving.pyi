from kernels.community.level import Level
from kernels.dtypes import Int32s

def move_vertices(
    level: Level,
    community: Int32s,
    penalty: float,
    tolerance: float,
    max_iterations: int,
    threads: int,
) -> None: ...
