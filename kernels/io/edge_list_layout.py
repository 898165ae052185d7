"""Work out from its first lines how an edge list is laid out."""

import csv
import re
from dataclasses import dataclass

from kernels.io.source import TextSource

COMMENT_MARKS = ("#", "%")
_SOURCE_NAMES = {"source", "src", "from", "fromnodeid", "from_id", "node1", "node_1", "id1", "id_1"}
_TARGET_NAMES = {
    "target",
    "dst",
    "dest",
    "to",
    "tonodeid",
    "to_id",
    "node2",
    "node_2",
    "id2",
    "id_2",
}
_WEIGHT_NAMES = {"weight", "value", "cost", "rating"}
_SAMPLED_ROWS = 20


@dataclass
class EdgeListLayout:
    delimiter: str | None  # None for blanks
    skip_lines: int = 0
    width: int = 2
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    header: list[str] | None = None
    possible_counts: list[int] | None = None
    """A first row that may be `n m` or `left right m`; only the rest of the file can tell."""
    says_directed: bool = False
    says_bipartite: bool = False
    says_one_side: bool = False


def split_fields(line: str, delimiter: str | None) -> list[str]:
    """The fields of one line; none for a comment or an empty row."""
    if line.lstrip().startswith(COMMENT_MARKS):
        return []
    if '"' in line:
        fields = next(csv.reader([line.strip()], delimiter=delimiter or " ", skipinitialspace=True))
    else:
        fields = line.split(delimiter)
    fields = [text.strip() for text in fields]
    while fields and not fields[-1]:
        fields.pop()
    # A mark inside a row may start a label, such as a hashtag; standing alone, it starts a remark.
    return next((fields[:i] for i, text in enumerate(fields) if text in COMMENT_MARKS), fields)


def is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?", text) is not None


def sniff_layout(source: TextSource) -> EdgeListLayout:
    comments: list[str] = []
    sample: list[tuple[int, str]] = []
    for number, line in source.lines():
        if line.lstrip().startswith(COMMENT_MARKS):
            comments += [] if sample else [line.strip().lower()]
        elif line.strip(" \t,;"):
            sample.append((number, line))
            if len(sample) == _SAMPLED_ROWS:
                break
    if not sample:
        raise source.error("it holds no edges")
    layout = EdgeListLayout(_find_delimiter([line for _, line in sample]))
    try:
        rows = [split_fields(line, layout.delimiter) for _, line in sample]
    except csv.Error as error:
        raise source.error(f"its first lines cannot be split into fields ({error})") from None
    if all(map(_is_count, sample[0][1].split())):  # counts are often spaced above tabbed rows
        rows[0] = sample[0][1].split()
    _read_declarations(comments, layout)
    if _is_header(rows):
        layout.header, layout.skip_lines = rows[0], sample[0][0]
    elif rows[1:] and len(rows[0]) in (2, 3) and all(map(_is_count, rows[0])):
        layout.possible_counts, layout.skip_lines = [int(text) for text in rows[0]], sample[0][0]
    _choose_columns(layout, rows[1:] if layout.skip_lines else rows)
    return layout


def _is_count(text: str) -> bool:
    return re.fullmatch(r"0|[1-9][0-9]{0,17}", text) is not None


def _find_delimiter(lines: list[str]) -> str | None:
    # The first line may be a header that is written differently.
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[1:] or lines]
    for delimiter in "\t;,|":
        if 2 * sum(delimiter in line.strip("\t") for line in bare) <= len(bare):
            continue
        # In "1 2<tab>5" or "1 2 0,5" it is blanks that separate the vertices.
        first_field = bare[0].split(delimiter)[0].split()
        if not (first_field[1:] and all(map(is_number, first_field))):
            return delimiter
    return None


def _read_declarations(comments: list[str], layout: EdgeListLayout) -> None:
    """KONECT's first line gives the kind of graph, and SNAP's says whether it is directed."""
    first = comments[0] if comments else ""
    layout.says_bipartite = re.match(r"%\s*bip\b", first) is not None
    layout.says_directed = re.match(r"%\s*asym\b|#\s*directed\b", first) is not None
    layout.says_one_side = re.match(r"%\s*a?sym\b|#\s*(un)?directed\b", first) is not None


def _is_header(rows: list[list[str]]) -> bool:
    first, rest = rows[0], rows[1:]
    names = {text.lower() for text in first}
    if names & _SOURCE_NAMES and names & _TARGET_NAMES:
        return True
    if not rest or len(first) < 2 or any(map(is_number, first)):
        return False
    if any(text in first for row in rest for text in row):
        return False
    # Words that never return, above a column that otherwise holds only numbers.
    return any(
        all(len(row) > column and is_number(row[column]) for row in rest)
        for column in range(len(first))
    )


def _choose_columns(layout: EdgeListLayout, rows: list[list[str]]) -> None:
    if not rows:
        return
    layout.width = len(rows[0])
    names = [text.lower() for text in layout.header or []]
    source, target, weight = (
        next((column for column, name in enumerate(names) if name in wanted), None)
        for wanted in (_SOURCE_NAMES, _TARGET_NAMES, _WEIGHT_NAMES)
    )
    if source is not None and target is not None:
        layout.ends, layout.weight = (source, target), weight
        if "type" in names:  # Gephi's column
            kinds = {row[names.index("type")].lower() for row in rows if len(row) == len(names)}
            layout.says_directed = kinds == {"directed"}
    elif weight is not None and weight > 1:
        layout.weight = weight
    elif layout.width > 2 and is_number(rows[0][2]):
        layout.weight = 2
