"""Seeded graphs for trying things out and for benchmarks."""

from collections.abc import Callable
from dataclasses import dataclass

from kernels.errors import InputError
from kernels.generate import lattices, networks
from kernels.graph import Graph
from kernels.threads import resolve_threads

MAX_GENERATED_VERTICES = 1 << 30
_BOUNDS = {"degree": (0, 1 << 16), "community_size": (1, MAX_GENERATED_VERTICES), "mixing": (0, 1)}


@dataclass(frozen=True)
class Generator:
    title: str
    build: Callable[..., Graph]
    options: tuple[str, ...] = ()


GENERATORS = {
    "rmat": Generator("Power-law network (R-MAT)", networks.rmat, ("degree",)),
    "communities": Generator(
        "Planted communities", networks.communities, ("degree", "community_size", "mixing")
    ),
    "uniform": Generator("Uniform random graph", networks.uniform, ("degree",)),
    "grid": Generator("2D grid", lattices.grid),
    "grid3d": Generator("3D grid", lattices.grid3d),
    "road": Generator("Road-like graph", lattices.road),
    "bipartite": Generator("Bipartite ratings", networks.bipartite, ("degree",)),
}


def check_recipe(kind: str, vertices: int, options: dict[str, float]) -> Generator:
    if kind not in GENERATORS:
        raise InputError(f"unknown kind of graph {kind!r}; choose from {', '.join(GENERATORS)}")
    if not 2 <= vertices <= MAX_GENERATED_VERTICES:
        raise InputError(f"vertices must be between 2 and {MAX_GENERATED_VERTICES:,}")
    for name, value in options.items():
        if name not in GENERATORS[kind].options:
            raise InputError(f"{name} has no meaning for a {kind} graph")
        lowest, highest = _BOUNDS[name]
        if not lowest <= value <= highest:
            raise InputError(f"{name} must be between {lowest} and {highest:,}, not {value}")
    return GENERATORS[kind]


def generate_graph(
    kind: str, vertices: int, *, seed: int = 0, threads: int | None = None, **options: float
) -> Graph:
    """An undirected graph of exactly `vertices` vertices; `GENERATORS` lists kinds and options."""
    generator = check_recipe(kind, vertices, options)
    return generator.build(vertices, seed, resolve_threads(threads), **options)
