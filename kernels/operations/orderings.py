"""What the operations that reorder have in common."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from kernels import progress
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.io.mapping import labelled_mapping_chunks, mapping_chunks
from kernels.native.shuffle import shuffled_range
from kernels.operations.base import ArtifactKind, Metric, Workspace
from kernels.operations.parameters import Choice
from kernels.permutation import identity
from kernels.reorder import ORDERINGS, parse_spec

Spec = Annotated[str, Field(max_length=500), AfterValidator(lambda text: str(parse_spec(text)))]
Shuffle = Annotated[
    bool,
    Field(
        title="Shuffle first",
        description="Start from a random order, like a graph that arrives with no locality.",
    ),
]
CHOICES = tuple(Choice(str(entry.id), entry.title, entry.summary) for entry in ORDERINGS)
SPEC_HELP = "An id or a name, such as 8 or rabbit; 5+8 applies one after the other."

TEXT_MAPPING = ArtifactKind(".lo", "text/plain", "Mapping, new → old, as text")
BINARY_MAPPING = ArtifactKind(".so", "application/octet-stream", "Mapping, new → old, as int32")
LABELLED_MAPPING = ArtifactKind(".csv", "text/csv", "Mapping with the vertices' own labels")
MAPPINGS = (TEXT_MAPPING, BINARY_MAPPING, LABELLED_MAPPING)

MEAN_LOG_GAP = Metric("mean_log_gap", "Mean log gap", "number", "lower")
BANDWIDTH = Metric("bandwidth", "Bandwidth", "count", "lower")
PROFILE = Metric("profile", "Profile", "count", "lower")
LOCALITY = (MEAN_LOG_GAP, BANDWIDTH, PROFILE)

_SHUFFLE_STREAM = 4  # not the stream of the Random ordering


def starting_point(
    graph: Graph, shuffle: bool, seed: int, threads: int | None
) -> tuple[Graph, Int32s]:
    """The graph to reorder, and the id that each of its vertices has in the user's graph."""
    if not shuffle:
        return graph, identity(graph.n_vertices)
    with progress.phase("Shuffling", 0, 0):
        new_to_old = shuffled_range(graph.n_vertices, seed, _SHUFFLE_STREAM)
        return graph.relabelled(new_to_old, threads), new_to_old


def save_mapping(
    workspace: Workspace, kind: ArtifactKind, stem: str, new_to_old: Int32s, graph: Graph
) -> str:
    if kind is LABELLED_MAPPING:
        labels = graph.vertex_labels()
        return workspace.save(kind, stem, lambda: labelled_mapping_chunks(new_to_old, labels))
    return workspace.save(kind, stem, lambda: mapping_chunks(new_to_old, kind is BINARY_MAPPING))


def file_stem(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:60]


def series_of(spec: str) -> int:
    """A chain takes the colour of its last ordering."""
    return int(spec.rpartition("+")[2].partition(":")[0])
