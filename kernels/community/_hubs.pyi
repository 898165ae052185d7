from kernels.dtypes import Int32s
from kernels.graph import Graph

def nearest_hub(graph: Graph, by_degree: Int32s, n_hubs: int) -> Int32s: ...
