from enum import IntEnum
from typing import Any

from numpy.typing import NDArray

from kernels.dtypes import Int64s
from kernels.io.table import TableLayout

class Fault(IntEnum):
    NO_FAULT = 0
    MISSING_FIELD = 1
    EXTRA_FIELD = 2
    NOT_AN_INTEGER = 3
    NOT_A_NUMBER = 4
    OUT_OF_RANGE = 5
    WRONG_TAG = 6

MOST_FIELDS: int

class TokenError(Exception): ...

def scan_table(
    block: bytes, layout: TableLayout, threads: int
) -> tuple[list[NDArray[Any]], int]: ...
def scan_rows(block: bytes, threads: int) -> tuple[Int64s, Int64s]: ...
