from kernels.dtypes import Int32s
from kernels.multilevel.level import Level

def pair_vertices(
    level: Level, max_size: float, two_hop: bool, seed: int, threads: int
) -> tuple[Int32s, int]: ...
