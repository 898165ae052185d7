"""Give the labels of an edge list consecutive vertex ids."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.dtypes import Int32s, Labels
from kernels.io import _edges
from kernels.io.numbers import as_integer


def number_integers(*columns: NDArray[Any]) -> tuple[list[Int32s], Labels]:
    """Number the labels in ascending order. Returns the columns as ids, and each id's label.

    Columns of int32 are overwritten.
    """
    total = sum(map(len, columns))
    lowest = min(int(column.min()) for column in columns) if total else 0
    span = max(int(column.max()) for column in columns) - lowest + 1 if total else 0
    if span > min(4 * total, 2**31 - 1):  # too sparse for a lookup table
        labels = np.unique(np.concatenate([np.unique(column) for column in columns]))
        ids = [np.searchsorted(labels, column).astype(np.int32) for column in columns]
        return ids, labels.astype(np.int64)
    ids = [np.require(_shifted(column, lowest), np.int32, ["C", "W"]) for column in columns]
    return ids, np.flatnonzero(_edges.close_gaps(ids, span)) + lowest


def _shifted(column: NDArray[Any], lowest: int) -> NDArray[Any]:
    if lowest < 0:  # the differences might not fit in 32 bits
        column = column.astype(np.int64)
    if lowest:
        column -= lowest
    return column


def as_labels(texts: list[str]) -> Labels:
    """Integers, if every text is exactly how one is written."""
    integers = [as_integer(text) for text in texts]
    if list(map(str, integers)) == texts and None not in integers:
        return np.array(integers, np.int64)
    return np.array(texts, np.dtypes.StringDType())
