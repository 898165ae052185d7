"""CSV that a spreadsheet shows as written instead of running."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.io.write import format_table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def csv_chunks(columns: Mapping[str, NDArray[Any]]) -> Iterator[bytes]:
    yield (",".join(columns) + "\n").encode()
    safe = [
        np.array(list(map(inert, column)), column.dtype) if column.dtype.kind == "T" else column
        for column in columns.values()
    ]
    yield from format_table(safe, ",")
