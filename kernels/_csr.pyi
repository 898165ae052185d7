from kernels.dtypes import Float64s, Int32s, Int64s
from kernels.graph import Graph

def build(
    n_vertices: int,
    sources: Int32s,
    targets: Int32s,
    weights: Float64s | None,
    mirror: bool,
    threads: int,
) -> tuple[Int64s, Int32s, Float64s | None]: ...
def relabel(
    graph: Graph, new_to_old: Int32s, old_to_new: Int32s, threads: int
) -> tuple[Int64s, Int32s, Float64s | None]: ...
def fingerprint(graph: Graph, names: Int32s | None, backwards: bool, threads: int) -> int: ...
def first_bad_row(graph: Graph) -> int: ...
def induced(
    graph: Graph, members: Int32s, positions: Int32s, first: int
) -> tuple[Int64s, Int32s]: ...
def tidy(indptr: Int64s, indices: Int32s, weights: Float64s | None, threads: int) -> int: ...
