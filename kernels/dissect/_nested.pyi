from kernels.dtypes import Int32s
from kernels.multilevel.level import Level

class Piece:
    @staticmethod
    def whole(
        level: Level,
        order: Int32s,
        leaf_size: int,
        largest_share: float,
        passes: int,
        separators: int,
        seed: int,
    ) -> Piece: ...
    @property
    def first(self) -> int: ...
    @property
    def size(self) -> int: ...
    def split(self, threads: int) -> list[Piece]: ...
    def finish(self, local_ids: Int32s) -> float: ...
