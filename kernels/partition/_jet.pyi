from kernels.dtypes import Bools, Float64s, Int32s
from kernels.multilevel.level import Level
from kernels.partition.kway import KWaySpace
from kernels.partition.presets import Effort

def refine(
    space: KWaySpace,
    level: Level,
    parts: Int32s,
    suspects: Bools | None,
    limits: Float64s,
    effort: Effort,
    thorough_balance: bool,
) -> tuple[float, float]: ...
