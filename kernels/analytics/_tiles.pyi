from kernels.dtypes import Float64s
from kernels.graph import Graph

SEGMENT: int

class Tiles:
    def __init__(self, graph: Graph, threads: int) -> None: ...
    def multiply(
        self, vector: Float64s, factor: float, diagonal: Float64s | None, result: Float64s
    ) -> float: ...
