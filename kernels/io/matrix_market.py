"""Matrix Market coordinate files. A rectangular matrix is a bipartite graph of rows and columns."""

import re
from typing import NamedTuple

import numpy as np

from kernels.graph import Graph
from kernels.io.assemble import Reading
from kernels.io.source import TextSource, quoted
from kernels.io.table import Edges, TableLayout, read_table

BANNER = re.compile(r"\s*%+\s*matrixmarket\b", re.IGNORECASE)
_FIELDS = ("pattern", "integer", "real", "double", "complex")
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class _Header(NamedTuple):
    field: str
    symmetry: str
    n_rows: int
    n_columns: int
    n_entries: int
    line: int


def read_matrix_market(reading: Reading) -> Graph:
    header = _read_header(reading.source)
    two_sided = reading.bipartite or header.n_rows != header.n_columns
    n_vertices = header.n_rows + header.n_columns * two_sided
    reading.check_vertex_count(n_vertices, header.line)
    entries = _read_entries(reading, header)
    if header.symmetry != "general" and (two_sided or reading.directed):
        entries = _with_mirror_image(entries, header)
    elif header.symmetry == "skew-symmetric" and entries.weights is not None:
        reading.notices.append(
            "The matrix is skew-symmetric; edges carry the listed half's values."
        )
    has_values = header.field in ("real", "double")
    labels = np.arange(1, header.n_rows + 1)
    if not two_sided:
        directed = reading.is_directed(header.symmetry == "general")
        graph = reading.assemble(
            entries, n_vertices, directed, labels=labels, weights_are_values=has_values
        )
        return reading.undirected_if_symmetric(graph)
    reading.notices.append("Rows and columns are read as the two sides of a bipartite graph.")
    return reading.assemble(
        entries._replace(targets=entries.targets + header.n_rows),
        n_vertices,
        False,
        labels=np.concatenate([labels, np.arange(1, header.n_columns + 1)]),
        is_left=np.arange(n_vertices) < header.n_rows,
        weights_are_values=has_values,
    )


def _read_header(source: TextSource) -> _Header:
    lines = ((number, line.strip(" \t")) for number, line in source.lines() if line.strip())
    number, banner = next(lines, (1, ""))
    if not (match := BANNER.match(banner)):
        raise source.error("expected a banner that starts with %%MatrixMarket", number)
    words = banner[match.end() :].lower().split()
    if words[:2] != ["matrix", "coordinate"]:
        raise source.error(
            f"only 'matrix coordinate' is read, not {quoted(' '.join(words))}", number
        )
    field, symmetry = [*words[2:], "", ""][:2]
    for word, allowed in ((field, _FIELDS), (symmetry, _SYMMETRIES)):
        if word not in allowed:
            raise source.error(f"{quoted(word)} should be one of {', '.join(allowed)}", number)
    number, sizes = next((item for item in lines if item[1][0] != "%"), (number + 1, ""))
    if not re.fullmatch(r"[0-9]{1,18}([ \t]+[0-9]{1,18}){2}", sizes):
        raise source.error(f"expected 'rows columns entries', but found {quoted(sizes)}", number)
    n_rows, n_columns, n_entries = map(int, sizes.split())
    if symmetry != "general" and n_rows != n_columns:
        raise source.error(f"a {symmetry} matrix is square, not {n_rows} by {n_columns}", number)
    return _Header(field, symmetry, n_rows, n_columns, n_entries, number)


def _read_entries(reading: Reading, header: _Header) -> Edges:
    layout = TableLayout(
        weighted=header.field not in ("pattern", "complex"),
        allow_extra_fields=header.field == "complex",
        lowest=1,
        highest=(header.n_rows, header.n_columns),
    )
    rows, columns, values = read_table(reading.source, header.line, layout, reading.threads)
    if len(rows) != header.n_entries:
        cause = f"it declares {header.n_entries:,} entries, but {len(rows):,} follow"
        raise reading.source.error(cause, header.line)
    if header.field == "complex":
        reading.notices.append("The values are complex, so only the pattern is kept.")
    rows -= 1
    columns -= 1
    return Edges(rows, columns, values)


def _with_mirror_image(entries: Edges, header: _Header) -> Edges:
    rows, columns, values = entries
    off_diagonal = rows != columns
    if values is not None:
        sign = -1 if header.symmetry == "skew-symmetric" else 1
        values = np.concatenate([values, sign * values[off_diagonal]])
    return Edges(
        np.concatenate([rows, columns[off_diagonal]]),
        np.concatenate([columns, rows[off_diagonal]]),
        values,
    )
