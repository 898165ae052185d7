from kernels.dtypes import Int32s, Int64s
from kernels.graph import Graph

def count_from(
    graph: Graph, wedges: Int64s, starts: Int32s, name: str, threads: int
) -> tuple[Int64s, Int64s]: ...
