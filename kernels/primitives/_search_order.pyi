from kernels.dtypes import Int32s
from kernels.graph import Graph

def breadth_first_order(graph: Graph, seeds: Int32s) -> Int32s: ...
