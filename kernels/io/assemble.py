"""What every reader takes and gives, and the last step that they share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kernels.dtypes import MAX_VERTICES
from kernels.graph import Graph
from kernels.io.source import TextSource
from kernels.io.table import Edges
from kernels.wording import counted


@dataclass
class Reading:
    """One reading of one file: what was asked for, and what the user should be told."""

    source: TextSource
    threads: int
    directed: bool | None = None  # None leaves it to the file
    bipartite: bool = False
    mesh_graph: str | None = None
    n_common: int | None = None
    prefer_two_sides: bool = False
    """Read an edge list's columns as two sides, unless it or the user says that they are not."""
    notices: list[str] = field(default_factory=list)

    def check_vertex_count(self, n_vertices: int, line: int | None = None) -> None:
        if n_vertices > MAX_VERTICES:
            cause = f"{n_vertices:,} vertices are more than the limit of {MAX_VERTICES:,}"
            raise self.source.error(cause, line)

    def is_directed(self, file_says: bool) -> bool:
        return file_says if self.directed is None else self.directed

    def assemble(self, edges: Edges, n_vertices: int, directed: bool, **fields: Any) -> Graph:
        """Build the graph, noting what had to be dropped."""
        if "is_left" in fields and self.directed:
            raise self.source.error("it is a bipartite graph, which cannot be read as directed")
        graph = Graph.from_edges(
            edges.sources,
            edges.targets,
            n_vertices,
            directed=directed,
            weights=edges.weights,
            threads=self.threads,
        )
        loops = int(np.count_nonzero(edges.sources == edges.targets))
        if loops:
            self.notices.append(f"Dropped {counted(loops, 'self-loop')}.")
        if repeats := len(edges.sources) - loops - graph.n_edges:
            how = "" if directed else " (in either direction)"
            kept = "" if edges.weights is None else ", keeping the smallest weight"
            self.notices.append(f"Merged {counted(repeats, 'repeated edge')}{how}{kept}.")
        return graph.with_fields(**fields)

    def undirected_if_symmetric(self, graph: Graph) -> Graph:
        """For formats that call a graph directed when they only list both directions."""
        if graph.directed and self.directed is None and graph.is_symmetric(self.threads):
            self.notices.append("Every arc has its reverse, so the graph is read as undirected.")
            return graph.with_fields(directed=False)
        return graph
