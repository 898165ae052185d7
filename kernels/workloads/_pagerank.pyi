from kernels.dtypes import Float32s
from kernels.graph import Graph

def pagerank(
    graph: Graph,
    incoming: Graph,
    damping: float,
    tolerance: float,
    max_iterations: int,
    threads: int,
) -> tuple[Float32s, int]: ...
