from enum import IntEnum

from kernels.dtypes import Float64s, Int64s
from kernels.io.table import TableLayout

class Fault(IntEnum):
    NO_FAULT = 0
    MISSING_FIELD = 1
    EXTRA_FIELD = 2
    NOT_AN_INTEGER = 3
    NOT_A_NUMBER = 4
    OUT_OF_RANGE = 5

class TokenError(Exception): ...

def scan_table(
    block: bytes, layout: TableLayout, threads: int
) -> tuple[Int64s, Int64s, Float64s | None, int]: ...
def scan_rows(block: bytes, threads: int) -> tuple[Int64s, Int64s]: ...
