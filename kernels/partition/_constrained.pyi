from kernels.dtypes import Float64s, Int32s
from kernels.multilevel.level import Level
from kernels.partition.kway import KWaySpace

class Search:
    def __init__(
        self,
        space: KWaySpace,
        level: Level,
        parts: Int32s,
        limits: Float64s,
        contiguous: bool,
        keep_contacts: bool,
        volume_sizes: Float64s | None,
    ) -> None: ...
    def sweep(self, order: Int32s) -> int: ...
    def separate(self, vertices: Int32s, part: int, other: int) -> bool: ...
