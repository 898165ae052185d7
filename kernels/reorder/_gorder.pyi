from kernels.dtypes import Int32s
from kernels.graph import Graph

def gorder(graph: Graph, incoming: Graph, window: int) -> Int32s: ...
