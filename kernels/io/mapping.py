"""GraphBrew's mapping files. Both list new → old: `.lo` as text, `.so` as raw int32."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.dtypes import Int32s, Int64s, Labels
from kernels.errors import InputError
from kernels.io.column import read_column
from kernels.io.output import write_atomically
from kernels.io.source import Source, format_suffix
from kernels.io.spreadsheet import csv_chunks
from kernels.io.write import format_table
from kernels.permutation import PermutationError, invert

SUFFIXES = (".lo", ".so")


def read_mapping(path: str | PathLike[str], n_vertices: int, name: str | None = None) -> Int32s:
    """Read new_to_old, refusing whatever is not a permutation of `n_vertices` vertices."""
    source = Source(Path(path), name)
    if source.suffix == ".so":
        content = b"".join(source.raw_chunks())
        if len(content) % 4:
            raise source.error(f"its {len(content):,} bytes are not a whole number of int32 values")
        return check_permutation(np.frombuffer(content, "<i4"), None, n_vertices, source)
    return check_permutation(*read_column(source), n_vertices, source)


def read_elimination_order(path: Path, n_vertices: int, name: str | None = None) -> Int32s:
    """Read new_to_old from a mapping, or from any other file as from METIS's .iperm: old → new."""
    source = Source(path, name)
    if source.suffix in SUFFIXES:
        return read_mapping(path, n_vertices, name)
    return invert(check_permutation(*read_column(source), n_vertices, source))


def check_permutation(
    ids: NDArray[Any], lines: Int64s | None, n_vertices: int, source: Source
) -> Int32s:
    try:
        invert(ids, n_vertices)
    except PermutationError as error:
        if error.position is None or lines is None:
            raise source.error(str(error)) from None
        raise source.error(error.cause, int(lines[error.position])) from None
    return ids.astype(np.int32)


def write_mapping(new_to_old: Int32s, path: str | PathLike[str]) -> None:
    suffix = format_suffix(Path(path).name)
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: a mapping's name ends in .lo (text) or .so (binary)")
    write_atomically(Path(path), mapping_chunks(new_to_old, binary=suffix == ".so"))


def mapping_chunks(new_to_old: Int32s, binary: bool = False) -> Iterator[bytes]:
    return iter([new_to_old.astype("<i4").tobytes()]) if binary else format_table([new_to_old])


def labelled_mapping_chunks(new_to_old: Int32s, labels: Labels) -> Iterator[bytes]:
    """The mapping as CSV, for a file whose labels are not its vertex ids."""
    new_ids = np.arange(len(new_to_old))
    return csv_chunks({"new_id": new_ids, "old_id": new_to_old, "label": labels[new_to_old]})
