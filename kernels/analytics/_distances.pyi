from kernels.dtypes import Float64s, Int32s
from kernels.graph import Graph

def distance_sums(graph: Graph, sources: Int32s, threads: int) -> Float64s: ...
