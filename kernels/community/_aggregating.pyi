from kernels.community.level import Level
from kernels.dtypes import Float32s, Int32s, Int64s

def aggregate(
    level: Level, pieces: Int32s, n_pieces: int, threads: int
) -> tuple[Int64s, Int32s, Float32s]: ...
