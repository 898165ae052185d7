"""Give the labels of an edge list consecutive vertex ids."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.dtypes import Int32s, Labels

_SLICE = 1 << 20


def number_integers(*columns: NDArray[Any]) -> tuple[list[Int32s], Labels]:
    """Number the labels in ascending order. Returns the columns as ids, and each id's label.

    Columns of int32 are overwritten.
    """
    total = sum(map(len, columns))
    lowest = min(int(column.min()) for column in columns) if total else 0
    span = max(int(column.max()) for column in columns) - lowest + 1 if total else 0
    if span > 4 * total:  # too sparse for a lookup table
        labels = np.unique(np.concatenate([np.unique(column) for column in columns]))
        ids = [np.searchsorted(labels, column).astype(np.int32) for column in columns]
        return ids, labels.astype(np.int64)
    ids = [_shifted(column, lowest) for column in columns]
    # Indexing copies its indices to 64 bits, so it is done a slice at a time.
    slices = [column[i : i + _SLICE] for column in ids for i in range(0, len(column), _SLICE)]
    occurs = np.zeros(span, bool)
    for part in slices:
        occurs[part.astype(np.intp)] = True
    if not occurs.all():
        id_of = np.cumsum(occurs, dtype=np.int32) - 1
        for part in slices:
            part[:] = id_of.take(part)
    return [column.astype(np.int32, copy=False) for column in ids], np.flatnonzero(occurs) + lowest


def _shifted(column: NDArray[Any], lowest: int) -> NDArray[Any]:
    if lowest < 0:  # the differences might not fit in 32 bits
        column = column.astype(np.int64)
    column -= lowest
    return column
