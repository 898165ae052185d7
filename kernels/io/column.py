"""Files with one whole number on each line, such as permutations and partitions."""

import numpy as np

from kernels.dtypes import Int64s
from kernels.io._tokenizer import TokenError, scan_rows
from kernels.io.source import TextSource
from kernels.io.table import TableLayout, explain, join


def read_column(source: TextSource) -> tuple[Int64s, Int64s]:
    """The numbers, and the line that each stands on. Comments and empty lines are skipped."""
    numbers, lines, lines_before = [], [], 0
    for block in source.blocks():
        try:
            values, lengths = scan_rows(block, 1)
        except TokenError as error:
            raise explain(error, source, block, lines_before, TableLayout(False)) from None
        if lengths.max() > 1:
            line = int(np.argmax(lengths > 1))
            cause = f"expected one number, but found {lengths[line]}"
            raise source.error(cause, lines_before + line + 1)
        numbers.append(values.copy())
        lines.append(np.flatnonzero(lengths == 1) + lines_before + 1)
        lines_before += len(lengths)
    return join(numbers, np.int64), join(lines, np.int64)
