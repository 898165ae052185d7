"""Every ordering, under GraphBrew's id for it. A new ordering is one entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from kernels.dtypes import Int32s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.native.shuffle import shuffled_range
from kernels.permutation import identity
from kernels.reorder import _rabbit, _rcm, degree
from kernels.reorder.context import Context, Orderer


@dataclass(frozen=True)
class Ordering:
    id: int
    name: str
    title: str
    summary: str
    configure: Callable[[list[str]], Orderer]
    """Turns the options after the id into the function to run, or raises InputError."""
    forms: tuple[str, ...] = ()
    """How its options are written, for help and errors."""
    aliases: tuple[str, ...] = ()


def _plain(orderer: Orderer, *variants: str) -> Callable[[list[str]], Orderer]:
    """For an ordering without options; `variants` are GraphBrew's names for the same method."""

    def configure(options: list[str]) -> Orderer:
        if options and not (len(options) == 1 and options[0].lower() in variants):
            raise InputError(f"it has no option {':'.join(options)!r}")
        return orderer

    return configure


def _on_undirected(kernel: Callable[[Graph, int], Int32s]) -> Orderer:
    return lambda graph, context: kernel(
        graph.structure().undirected(context.threads), context.threads
    )


def _original(graph: Graph, context: Context) -> Int32s:
    return identity(graph.n_vertices)


def _random(graph: Graph, context: Context) -> Int32s:
    return shuffled_range(graph.n_vertices, context.seed)


ORDERINGS = (
    Ordering(0, "original", "Original", "Leaves the numbering as it is", _plain(_original)),
    Ordering(1, "random", "Random", "A seeded shuffle: no locality at all", _plain(_random)),
    Ordering(2, "sort", "Sort", "Every vertex by descending degree", _plain(degree.sort)),
    Ordering(
        3,
        "hubsort",
        "HubSort",
        "Hubs first, by degree; others stay in place where they can",
        _plain(degree.hub_sort),
    ),
    Ordering(
        4,
        "hubcluster",
        "HubCluster",
        "Hubs first, unsorted; others stay in place where they can",
        _plain(degree.hub_cluster),
    ),
    Ordering(5, "dbg", "DBG", "Eight groups by degree, each in its order", _plain(degree.dbg)),
    Ordering(
        6,
        "hubsortdbg",
        "HubSortDBG",
        "Hubs first, by degree; others follow in their order",
        _plain(degree.hub_sort_dbg),
    ),
    Ordering(
        7,
        "hubclusterdbg",
        "HubClusterDBG",
        "Hubs first, unsorted; others follow in their order",
        _plain(degree.hub_cluster_dbg),
    ),
    Ordering(
        8,
        "rabbit",
        "RabbitOrder",
        "Nested communities, each kept together",
        _plain(_on_undirected(_rabbit.rabbit_order), "csr", "boost"),
        forms=("8", "8:csr", "8:boost"),
        aliases=("rabbitorder",),
    ),
    Ordering(
        11,
        "rcm",
        "RCM",
        "Reverse Cuthill-McKee: a narrow band, for meshes and roads",
        _plain(_on_undirected(_rcm.rcm_order), "bnf"),
        forms=("11", "11:bnf"),
        aliases=("rcmorder",),
    ),
)
