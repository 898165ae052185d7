"""Edge lists: a line per edge, with numbers or text as labels."""

import csv
import math
import re
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.dtypes import MAX_VERTICES, Labels
from kernels.graph import Graph
from kernels.io.assemble import Reading
from kernels.io.edge_list_layout import EdgeListLayout, is_number, sniff_layout, split_fields
from kernels.io.labels import number_integers
from kernels.io.source import TextSource, quoted
from kernels.io.table import Edges, NotAnIntegerError, TableLayout, read_table
from kernels.wording import counted

_INTEGER = re.compile(r"(-?(?:0|[1-9][0-9]{0,18}))(?:\.0*)?")


def read_edge_list(reading: Reading) -> Graph:
    """Undirected unless the file says otherwise; only labels that occur become vertices."""
    return _read(reading, keep_ids=False)


def read_gap(reading: Reading) -> Graph:
    """GAP's .el and .wel: directed, and ids stay as they are."""
    return _read(reading, keep_ids=True)


def _read(reading: Reading, keep_ids: bool) -> Graph:
    layout = sniff_layout(reading.source)
    if layout.header:
        reading.notices.append(f"Line {layout.skip_lines} is taken as the columns' names.")
    if unused := max(0, layout.width - 2 - (layout.weight is not None)):
        reading.notices.append(f"Ignored {counted(unused, 'further column')}.")
    if reading.prefer_two_sides and reading.directed is None and not layout.says_one_side:
        reading.bipartite = True
    edges, words = _read_edges(reading, layout, keep_ids and not reading.bipartite)
    if reading.bipartite or layout.says_bipartite:
        return two_sided_graph(reading, edges, words)
    if keep_ids:
        n_vertices = int(max(edges.sources.max(initial=-1), edges.targets.max(initial=-1))) + 1
        return reading.assemble(edges, n_vertices, reading.is_directed(True))
    (sources, targets), labels = number_integers(edges.sources, edges.targets)
    graph = reading.assemble(
        Edges(sources, targets, edges.weights),
        len(labels),
        reading.is_directed(layout.says_directed),
        labels=labels if words is None else words,
    )
    return reading.undirected_if_symmetric(graph)


def two_sided_graph(reading: Reading, edges: Edges, words: Labels | None) -> Graph:
    (left,), left_labels = number_integers(edges.sources)
    (right,), right_labels = number_integers(edges.targets)
    labels = np.concatenate([left_labels, right_labels])
    return reading.assemble(
        Edges(left, right + len(left_labels), edges.weights),
        len(labels),
        False,
        labels=labels if words is None else words[labels],
        is_left=np.arange(len(labels)) < len(left_labels),
    )


def _read_edges(
    reading: Reading, layout: EdgeListLayout, keep_ids: bool
) -> tuple[Edges, Labels | None]:
    """The edges by their integer labels, or by their places in the list of words returned."""
    if keep_ids or (layout.ends == (0, 1) and layout.weight in (None, 2)):
        try:
            return _read_integers(reading, layout, keep_ids), None
        except NotAnIntegerError:
            if keep_ids:
                raise
    if layout.possible_counts:  # among text labels, a row of numbers is one more edge
        layout.skip_lines -= 1
    return _read_text(reading, layout)


def _read_integers(reading: Reading, layout: EdgeListLayout, keep_ids: bool) -> Edges:
    weighted = layout.weight == 2
    bounds: dict[str, Any] = {"lowest": 0, "highest": (MAX_VERTICES - 1,) * 2} if keep_ids else {}
    table = TableLayout(weighted, layout.delimiter, layout.width > 2 + weighted, keep_ids, **bounds)
    first = layout.possible_counts
    if first is None or keep_ids:
        return read_table(reading.source, layout.skip_lines - bool(first), table, reading.threads)
    edges = read_table(reading.source, layout.skip_lines, table, reading.threads)
    if _counts_match(first, edges):
        layout.says_bipartite |= len(first) == 3 and first[0] != first[1]
        reading.notices.append(
            f"Line {layout.skip_lines} gives the counts of what follows, so it is a header."
        )
        return edges
    if len(first) != layout.width:
        raise reading.source.error(
            f"it has {len(first)} fields, but the next line has {layout.width}; a header "
            f"would give the vertices and then the {len(edges.sources):,} edges that follow",
            layout.skip_lines,
        )
    weights = None if edges.weights is None else np.append(edges.weights, first[2])
    return Edges(_with(edges.sources, first[0]), _with(edges.targets, first[1]), weights)


def _with(ids: NDArray[Any], label: int) -> NDArray[Any]:
    return np.append(ids, np.int32(label) if label <= MAX_VERTICES else np.int64(label))


def _counts_match(counts: list[int], edges: Edges) -> bool:
    def describes(count: int, *columns: NDArray[Any]) -> bool:
        lowest, highest = min(int(c.min()) for c in columns), max(int(c.max()) for c in columns)
        # As many vertices as there are labels, or as ids numbered from 0 or from 1 would need.
        needed = highest + (lowest == 0)
        return count == needed or count == len(np.unique(np.concatenate(columns)))

    *sizes, n_edges = counts
    if n_edges != len(edges.sources):
        return False
    if sizes[0] == sizes[-1] and describes(sizes[0], edges.sources, edges.targets):
        return True
    return len(sizes) == 2 and all(map(describes, sizes, (edges.sources, edges.targets)))


def _read_text(reading: Reading, layout: EdgeListLayout) -> tuple[Edges, Labels | None]:
    ids: dict[str, int] = {}
    ends, weights = array("i"), array("d")
    first_word: tuple[int, str] | None = None
    for number, fields in _rows(reading.source, layout):
        for column in layout.ends:
            label = fields[column]
            if label not in ids:
                _check_label(label, reading.source, number)
                ids[label] = len(ids)
                if first_word is None and _as_integer(label) is None:
                    first_word = number, label
            ends.append(ids[label])
        if layout.weight is not None:
            weights.append(_parse_weight(fields[layout.weight], reading.source, number))
    pairs = np.array(ends, np.int32).reshape(-1, 2)
    values = None if layout.weight is None else np.array(weights)
    if first_word is None:
        integers = np.array([_as_integer(label) for label in ids], np.int64)
        return Edges(integers[pairs[:, 0]], integers[pairs[:, 1]], values), None
    if _as_integer(next(iter(ids))) is not None:
        reading.notices.append(
            f"{quoted(first_word[1])} on line {first_word[0]} is not a plain whole number, "
            "so every label is read as text."
        )
    words = np.array(list(ids), np.dtypes.StringDType())
    return Edges(pairs[:, 0].copy(), pairs[:, 1].copy(), values), words


def _rows(source: TextSource, layout: EdgeListLayout) -> Iterator[tuple[int, list[str]]]:
    needed = max(*layout.ends, layout.weight or 0) + 1
    for number, line in source.lines(layout.skip_lines):
        try:
            fields = split_fields(line, layout.delimiter)
        except csv.Error as error:
            raise source.error(f"it cannot be split into fields ({error})", number) from None
        if not fields:
            continue
        # Where blanks separate, a row of another width means that a label has a blank in it.
        is_ragged = len(fields) != layout.width and (layout.delimiter is None or not layout.header)
        if len(fields) < needed or is_ragged:
            expected = max(needed, layout.width)
            raise source.error(f"expected {expected} fields, but found {len(fields)}", number)
        yield number, fields


def _as_integer(label: str) -> int | None:
    match = _INTEGER.fullmatch(label)
    return int(match[1]) if match and abs(int(match[1])) < 2**63 else None


def _check_label(label: str, source: TextSource, line: int) -> None:
    if not label:
        raise source.error("a vertex's label is empty", line)
    try:
        label.encode()
    except UnicodeError:
        raise source.error("a label is not UTF-8 text; save the file as UTF-8", line) from None


def _parse_weight(text: str, source: TextSource, line: int) -> float:
    if not is_number(text) or "," in text or not math.isfinite(float(text)):
        raise source.error(f"the weight {quoted(text)} is not a finite number", line)
    return float(text)
