"""Columns as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from numpy.typing import NDArray

from kernels.io.inert import inert, inert_column
from kernels.io.write import format_table


def csv_chunks(columns: Mapping[str, NDArray[Any]]) -> Iterator[bytes]:
    yield (",".join(columns) + "\n").encode()
    yield from format_table([inert_column(column) for column in columns.values()], ",")


def csv_line(values: Iterable[object]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(inert(value) if isinstance(value, str) else value for value in values)
    return text.getvalue()
