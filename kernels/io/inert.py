"""Text that a spreadsheet shows as written instead of running."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def revived(text: str) -> str:
    """Undo `inert`."""
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_STARTS) else text


def inert_column(column: NDArray[Any]) -> NDArray[Any]:
    return np.array(list(map(inert, column)), column.dtype) if column.dtype.kind == "T" else column
