from kernels.dtypes import Int32s
from kernels.multilevel.level import Level

def minimum_degree_order(level: Level, by_fill: bool) -> Int32s: ...
