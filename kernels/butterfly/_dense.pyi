from kernels.dtypes import Int32s, Int64s
from kernels.graph import Graph

WORDS_PER_WEDGE: float

def count_among(
    graph: Graph, hubs: Int32s, slots: Int32s, n_words: int, threads: int
) -> Int64s: ...
