from kernels.graph import Graph

def count_servings(
    incoming: Graph, shapes: list[tuple[int, int]], sampling_bits: int
) -> list[int]: ...
