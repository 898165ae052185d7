from kernels.dtypes import Float64s
from kernels.graph import Graph

def multiply(
    graph: Graph,
    vector: Float64s,
    factor: float,
    diagonal: Float64s | None,
    result: Float64s,
    threads: int,
    weighted: bool = False,
) -> float: ...
def combine(
    target: Float64s, keep: float, other: Float64s, factor: float, threads: int
) -> float: ...
def descend(
    residual: Float64s, step: float, product: Float64s, diagonal: Float64s, threads: int
) -> tuple[float, float]: ...
def redirect(
    solution: Float64s,
    step: float,
    direction: Float64s,
    keep: float,
    residual: Float64s,
    diagonal: Float64s,
    threads: int,
) -> None: ...
