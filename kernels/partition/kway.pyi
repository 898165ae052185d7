from kernels.dtypes import Bools, Float64s

class KWaySpace:
    def __init__(
        self, n_vertices: int, n_parts: int, totals: Float64s, threads: int, light_degree: int = 0
    ) -> None: ...
    def boundary_mask(self) -> Bools: ...
