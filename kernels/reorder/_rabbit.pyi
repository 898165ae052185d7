from kernels.dtypes import Int32s
from kernels.graph import Graph

def rabbit_forest(graph: Graph, threads: int, resolution: float = 1.0) -> tuple[Int32s, Int32s]: ...
