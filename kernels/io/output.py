"""Write a file so that a failure leaves what was there before."""

import os
from collections.abc import Iterable
from pathlib import Path

from kernels.errors import InputError
from kernels.io.source import COMPRESSIONS


def write_atomically(path: Path, chunks: Iterable[bytes | memoryview]) -> None:
    """Write the chunks, compressed if the name ends in .gz, .bz2 or .xz."""
    _, opener = COMPRESSIONS.get(path.suffix.lower(), (b"", open))
    # A device or pipe, such as /dev/stdout, is written to and must not be replaced.
    in_place = path.exists() and not path.is_file()
    final = path.resolve()
    draft = path if in_place else final.with_name(f".{final.name}.{os.getpid()}.part")
    try:
        with opener(draft, "wb") as stream:
            for chunk in chunks:
                stream.write(chunk)
        if not in_place:
            draft.replace(final)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if not in_place and draft.exists():
            draft.unlink()
