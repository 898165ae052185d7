"""Read the `source target [weight]` lines that edge lists and Matrix Market share."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.dtypes import Float64s
from kernels.errors import FileFormatError
from kernels.io._tokenizer import Fault, TokenError, scan_table
from kernels.io.source import TextSource, quoted

_INT32, _INT64 = np.iinfo(np.int32), np.iinfo(np.int64)


@dataclass(frozen=True)
class TableLayout:
    weighted: bool
    delimiter: str | None = None  # None for blanks
    allow_extra_fields: bool = False
    allow_padding: bool = True  # whether 007 is the number 7
    lowest: int = _INT64.min
    highest: tuple[int, int] = (_INT64.max, _INT64.max)


class Edges(NamedTuple):
    sources: NDArray[Any]
    targets: NDArray[Any]
    weights: Float64s | None


class NotAnIntegerError(FileFormatError):
    """A vertex is not a number, which an edge list takes as a sign of text labels."""


def read_table(source: TextSource, skip_lines: int, layout: TableLayout, threads: int) -> Edges:
    columns: tuple[list[Any], ...] = ([], [], [])
    lines_before = skip_lines
    for block in source.blocks(skip_lines):
        try:
            sources, targets, weights, n_lines = scan_table(block, layout, threads)
        except TokenError as error:
            raise explain(error, source, block, lines_before, layout) from None
        for column, part in zip(columns, (narrow(sources), narrow(targets), weights), strict=True):
            column.append(part)
        lines_before += n_lines
    sources, targets = join(columns[0], np.int32), join(columns[1], np.int32)
    return Edges(sources, targets, join(columns[2], np.float64) if layout.weighted else None)


def narrow(ids: NDArray[Any]) -> NDArray[Any]:
    """Halve the memory of ids that fit in 32 bits."""
    fits = ids.min(initial=0) >= _INT32.min and ids.max(initial=0) <= _INT32.max
    return ids.astype(np.int32, copy=False) if fits else ids


def join(parts: list[NDArray[Any]], least_type: type) -> NDArray[Any]:
    """Concatenate `parts` and empty the list, so that their memory is returned."""
    joined = np.concatenate([np.empty(0, least_type), *parts])
    parts.clear()
    return joined


def explain(
    error: TokenError, source: TextSource, block: bytes, lines_before: int, layout: TableLayout
) -> FileFormatError:
    """Put the tokenizer's fault into words."""
    fault, offset, field = error.args
    line = lines_before + block.count(b"\n", 0, offset) + 1
    rest = block[offset : block.index(b"\n", offset)][:200].decode(errors="replace")
    token = quoted(re.split(f"[ \t{layout.delimiter or ''}]", rest)[0])
    expected = "two vertices and a weight" if layout.weighted else "two vertices"
    if fault == Fault.NOT_AN_INTEGER:
        return NotAnIntegerError(source.name, f"{token} is not a whole number", line)
    if fault == Fault.OUT_OF_RANGE:
        bounds = f"{layout.lowest} to {layout.highest[field]}"
        return source.error(f"vertex {token} is outside {bounds}", line)
    if fault == Fault.NOT_A_NUMBER:
        return source.error(f"the weight {token} is not a finite number", line)
    if fault == Fault.EXTRA_FIELD:
        return source.error(f"expected only {expected}, but {token} follows them", line)
    return source.error(f"expected {expected}, but found {field} of them", line)
