from kernels.dtypes import Float64s, Int32s
from kernels.graph import Graph

def add_dependencies(
    graph: Graph, incoming: Graph, depths: Int32s, scores: Float64s, threads: int
) -> None: ...
