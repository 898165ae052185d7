import numpy as np
from numpy.typing import NDArray

from kernels.dtypes import Int32s
from kernels.graph import Graph

def sssp(
    graph: Graph, lengths: NDArray[np.uint8], source: int, shift: int, threads: int
) -> NDArray[np.uint32]: ...
def hashed_lengths(graph: Graph, names: Int32s, threads: int) -> NDArray[np.uint8]: ...
