from kernels.dtypes import Int32s
from kernels.graph import Graph

def rabbit_order(graph: Graph, threads: int) -> Int32s: ...
