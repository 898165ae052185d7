"""Every ordering, under GraphBrew's id for it. A new ordering is one entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from kernels.dtypes import Int32s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.native.shuffle import shuffled_range
from kernels.permutation import identity
from kernels.reorder import adaptive, corder, degree, graphbrew, leiden, mapped, structural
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
    file_named: Callable[[list[str]], str] | None = None
    """For an ordering that reads a file: its name, given the options."""

    @property
    def by_degree(self) -> bool:
        """Whether choosing in-degree over out-degree can change it."""
        return self.id not in (0, 1, 8, 9, 11, 13)

    @property
    def uses_registry(self) -> bool:
        return self.id in (12, 14)


def _plain(orderer: Orderer, *variants: str) -> Callable[[list[str]], Orderer]:
    """For an ordering without options; `variants` are GraphBrew's names for the same method."""

    def configure(options: list[str]) -> Orderer:
        if options and not (len(options) == 1 and options[0].lower() in variants):
            raise InputError(f"it has no option {':'.join(options)!r}")
        return orderer

    return configure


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
        _plain(structural.rabbit, "csr", "boost"),
        forms=("8", "8:csr", "8:boost"),
        aliases=("rabbitorder",),
    ),
    Ordering(
        9,
        "gorder",
        "GOrder",
        "Greedily puts side by side the vertices that share neighbours; slow to compute",
        structural.configure_gorder,
        forms=("9", "9:window"),
    ),
    Ordering(
        10, "corder", "COrder", "Spreads the hubs evenly, to balance load", _plain(corder.corder)
    ),
    Ordering(
        11,
        "rcm",
        "RCM",
        "Reverse Cuthill-McKee: a narrow band, for meshes and roads",
        _plain(structural.rcm, "bnf"),
        forms=("11", "11:bnf"),
        aliases=("rcmorder",),
    ),
    Ordering(
        12,
        "graphbrew",
        "GraphBrewOrder",
        "Leiden's communities, largest first, each ordered inside",
        lambda options: graphbrew.configure(
            options, lambda key: find_ordering(key).id, _with_defaults
        ),
        forms=graphbrew.FORMS,
        aliases=("graphbreworder",),
    ),
    Ordering(
        13,
        "map",
        "MAP",
        "The order in a mapping file",
        mapped.configure,
        forms=("13:file.lo", "13:file.so"),
        file_named=mapped.file_named,
    ),
    Ordering(
        14,
        "adaptive",
        "AdaptiveOrder",
        "Leiden's communities, each ordered as a trained perceptron chooses",
        lambda options: adaptive.configure(options, _with_defaults),
        forms=adaptive.FORMS,
        aliases=("adaptiveorder",),
    ),
    Ordering(
        15,
        "leiden",
        "LeidenOrder",
        "Leiden's nested communities, by id",
        leiden.configure_leiden_order,
        forms=("15:resolution:iterations:passes",),
        aliases=("leidenorder",),
    ),
    Ordering(
        17,
        "leidencsr",
        "LeidenCSR",
        "Leiden's nested communities, heaviest first",
        leiden.configure_leiden_csr,
        forms=("17:variant:resolution:iterations:passes",),
    ),
)
_BY_KEY = {key: entry for entry in ORDERINGS for key in (str(entry.id), entry.name, *entry.aliases)}


def find_ordering(key: str) -> Ordering:
    if key.lower() not in _BY_KEY:
        known = ", ".join(f"{entry.id} {entry.name}" for entry in ORDERINGS)
        raise InputError(f"unknown ordering {key!r}; give an id or a name: {known}")
    return _BY_KEY[key.lower()]


def _with_defaults(id: int) -> Orderer:
    return find_ordering(str(id)).configure([])
