"""Everything a user can run. A new operation is one module and one entry here."""

from typing import Any

from kernels.errors import InputError
from kernels.operations import (
    bench,
    communities,
    compare_fill,
    compare_partitions,
    convert,
    dissect,
    fillin,
    generate,
    info,
    partition,
    reorder,
    score,
)
from kernels.operations.base import Operation

OPERATIONS: dict[str, Operation[Any]] = {
    module.OPERATION.name: module.OPERATION
    for module in (
        bench,
        reorder,
        communities,
        partition,
        compare_partitions,
        score,
        dissect,
        fillin,
        compare_fill,
        convert,
        info,
        generate,
    )
}


def find_operation(name: str) -> Operation[Any]:
    if name not in OPERATIONS:
        raise InputError(f"unknown operation {name!r}; choose from {', '.join(OPERATIONS)}")
    return OPERATIONS[name]
