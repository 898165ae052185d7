from kernels.dtypes import Int32s
from kernels.multilevel.level import Level

def connected_pieces(level: Level, community: Int32s) -> tuple[Int32s, int]: ...
