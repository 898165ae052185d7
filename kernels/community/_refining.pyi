from kernels.multilevel.level import Level
from kernels.dtypes import Int32s

def refine(level: Level, community: Int32s, penalty: float, threads: int) -> tuple[Int32s, int]: ...
