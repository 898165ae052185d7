"""What every reader takes and gives, and the last step that they share."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from kernels import _csr
from kernels.graph import Graph
from kernels.io import _edges
from kernels.io.source import Source
from kernels.io.table import Edges
from kernels.wording import counted


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the file. docs/files.md describes each."""

    format: str | None = None
    directed: bool | None = None
    bipartite: bool = False
    unweighted: bool = False
    member: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal["point", "comma"] | None = None
    header: bool | None = None
    skip_lines: int | None = None
    columns: str | None = None
    gtype: str | None = None
    ncommon: int | None = None
    left_size: int | None = None
    prefer_two_sides: bool = False
    """Read an edge list's columns as two sides, unless it or the user says that they are not."""


@dataclass
class Reading:
    """One reading of one file: what was asked for, and what the user should be told."""

    source: Source
    options: ReadOptions
    threads: int
    scratch: Path
    notices: list[str] = field(default_factory=list)
    account: dict[str, str] = field(default_factory=dict)
    _plain: dict[Path, Path] = field(default_factory=dict)

    @property
    def plain_path(self) -> Path:
        if self.source.path not in self._plain:
            self._plain[self.source.path] = self.source.plain_path(self.scratch)
        return self._plain[self.source.path]

    def is_directed(self, file_says: bool) -> bool:
        return file_says if self.options.directed is None else self.options.directed

    def refuse_bipartite(self, title: str) -> None:
        if self.options.bipartite:
            raise self.source.error(
                f"a {title} file has one set of vertices, so it cannot be read as bipartite"
            )

    def assemble(self, edges: Edges, n_vertices: int, directed: bool, **fields: Any) -> Graph:
        """Build the graph, noting what had to be dropped. This may overwrite `edges`."""
        if "is_left" in fields and self.options.directed:
            raise self.source.error("it is a bipartite graph, which cannot be read as directed")
        self.source.check_count(n_vertices, "vertices")
        self.source.check_count(listed := len(edges.sources), "edges")
        tails, heads = (np.require(ids, np.int32, ["C", "W"]) for ids in edges[:2])
        weights = None if self.options.unweighted else edges.weights
        weights = None if weights is None else np.require(weights, np.float64, ["C", "W"])
        loops, is_symmetric = _edges.survey(tails, heads, weights, self.threads)
        if is_symmetric and not directed:  # half of the list says it all, in half the memory
            tails, heads, weights = _edges.keep_ascending(tails, heads, weights)
        graph = Graph.from_edges(
            tails, heads, n_vertices, directed=directed, weights=weights, threads=self.threads
        )
        self.note_dropped(graph, listed, loops, "diagonal" in fields)
        return graph.with_fields(**fields)

    def assemble_rows(self, indptr: Any, indices: Any, weights: Any, **fields: Any) -> Graph:
        """The directed graph of rows that may be unsorted or hold repeats. They are overwritten."""
        listed, weights = len(indices), None if self.options.unweighted else weights
        loops = _csr.tidy(indptr, indices, weights, self.threads)
        weights = None if weights is None or (weights == 1).all() else weights
        graph = Graph(indptr, indices, directed=True, weights=weights, trusted=True, **fields)
        self.note_dropped(graph, listed, loops, False)
        return graph

    def note_dropped(self, graph: Graph, listed: int, loops: int, keeps_diagonal: bool) -> None:
        repeats = listed - loops - graph.n_edges
        self.account["Self-loops dropped"] = f"{loops:,}"
        self.account["Repeated edges merged"] = f"{repeats:,}"
        if loops and keeps_diagonal:
            entries = counted(loops, "entry", "entries")
            self.notices.append(f"The diagonal ({entries}) makes no edges, but is kept for export.")
        elif loops:
            self.notices.append(f"Dropped {counted(loops, 'self-loop')}.")
        if repeats:
            how = "" if graph.directed else " (in either direction)"
            kept = "" if graph.weights is None else ", keeping the smallest weight"
            self.notices.append(f"Merged {counted(repeats, 'repeated edge')}{how}{kept}.")

    def undirected_if_symmetric(self, graph: Graph) -> Graph:
        """For formats that call a graph directed when they only list both directions."""
        if graph.directed and self.options.directed is None and graph.is_symmetric(self.threads):
            self.notices.append("Every arc has its reverse, so the graph is read as undirected.")
            return graph.with_fields(directed=False)
        return graph

    def symmetrised(self, rows: Graph, should_be_already: bool) -> Graph:
        if rows.is_symmetric(self.threads):
            return rows.with_fields(directed=False)
        if should_be_already:
            self.notices.append(
                "Some edges are listed from one end only, or with two weights. "
                "The graph was made symmetric, keeping the smaller weight."
            )
        return rows.undirected(self.threads)
