"""Permutations of vertex ids."""

import numpy as np
from numpy.typing import ArrayLike

from kernels.dtypes import Int32s
from kernels.errors import InputError


class PermutationError(InputError):
    """`position` is the index of the first offending entry, when one entry is to blame."""

    def __init__(self, cause: str, position: int | None = None) -> None:
        super().__init__(cause if position is None else f"entry {position}: {cause}")
        self.cause = cause
        self.position = position


def identity(n_vertices: int) -> Int32s:
    return np.arange(n_vertices, dtype=np.int32)


def invert(permutation: ArrayLike, n_vertices: int | None = None) -> Int32s:
    """Turn `new_to_old` into `old_to_new` or back, refusing whatever is not a permutation."""
    ids = np.asarray(permutation)
    if ids.ndim != 1 or (ids.size and ids.dtype.kind not in "iu"):
        raise PermutationError("a permutation is a flat list of whole numbers")
    count = len(ids)
    if n_vertices is not None and count != n_vertices:
        raise PermutationError(
            f"the mapping has {count:,} entries, but the graph has {n_vertices:,} vertices"
        )
    inverse = np.full(count, -1, np.int32)
    if count == 0:
        return inverse
    if ids.min() >= 0 and ids.max() < count:
        inverse[ids] = identity(count)
        if inverse.min() >= 0:
            return inverse
    is_bad = np.ones(count, bool)
    is_bad[np.unique(ids, return_index=True)[1]] = False
    position = int(np.argmax(is_bad | (ids < 0) | (ids >= count)))
    fault = "appears twice" if is_bad[position] else f"is outside 0 to {count - 1}"
    raise PermutationError(f"vertex {ids[position]} {fault}", position)
