"""GraphBrew's mapping files. Both list new → old: `.lo` as text, `.so` as raw int32."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from kernels.dtypes import Int32s, Labels
from kernels.errors import InputError
from kernels.io.output import write_atomically
from kernels.io.source import format_suffix
from kernels.io.spreadsheet import csv_chunks
from kernels.io.write import format_table


def write_mapping(new_to_old: Int32s, path: str | PathLike[str]) -> None:
    suffix = format_suffix(Path(path).name)
    if suffix not in (".lo", ".so"):
        raise InputError(f"{path}: a mapping's name ends in .lo (text) or .so (binary)")
    write_atomically(Path(path), mapping_chunks(new_to_old, binary=suffix == ".so"))


def mapping_chunks(new_to_old: Int32s, binary: bool = False) -> Iterator[bytes]:
    return iter([new_to_old.astype("<i4").tobytes()]) if binary else format_table([new_to_old])


def labelled_mapping_chunks(new_to_old: Int32s, labels: Labels) -> Iterator[bytes]:
    """The mapping as CSV, for a file whose labels are not its vertex ids."""
    new_ids = np.arange(len(new_to_old))
    return csv_chunks({"new_id": new_ids, "old_id": new_to_old, "label": labels[new_to_old]})
