"""The one place that opens a file: it decompresses, decodes and evens out line ends."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path, PurePath
from typing import Any

from kernels import progress
from kernels.errors import FileFormatError

BLOCK_BYTES = 1 << 22
MAX_LINE_BYTES = 1 << 28  # a METIS line holds all of a hub's neighbours

COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (b"\x1f\x8b", gzip.open),
    ".bz2": (b"BZh", bz2.open),
    ".xz": (b"\xfd7zXZ\x00", lzma.open),
}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def format_suffix(name: str) -> str:
    """The extension that names the format: ".mtx" for "A.MTX.gz"."""
    path = PurePath(name.lower())
    return path.with_suffix("").suffix if path.suffix in COMPRESSIONS else path.suffix


def quoted(text: str) -> str:
    """A piece of the user's file, fit to stand in a one-line message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


class TextSource:
    """A text file that can be read any number of times. `name` is what messages call it."""

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path = path
        self.name = name or str(path)
        self.suffix = format_suffix(self.name)

    def error(self, cause: str, line: int | None = None) -> FileFormatError:
        return FileFormatError(self.name, cause, line)

    def blocks(self, skip_lines: int = 0, size: int | None = None) -> Iterator[bytes]:
        """Whole lines of UTF-8, each ended by one line feed, after the first `skip_lines`."""
        for block in self._whole_lines(size or BLOCK_BYTES):
            start = 0
            while skip_lines and start < len(block):
                start = block.index(b"\n", start) + 1
                skip_lines -= 1
            if start < len(block):
                yield block[start:]

    def lines(self, skip_lines: int = 0) -> Iterator[tuple[int, str]]:
        """Numbered lines. Bytes that are not UTF-8 become lone surrogates, as comments may."""
        number = skip_lines
        for block in self.blocks(skip_lines, size=1 << 16):
            for line in block[:-1].decode(errors="surrogateescape").split("\n"):
                number += 1
                yield number, line

    def _whole_lines(self, size: int) -> Iterator[bytes]:
        unfinished = bytearray()
        after_return = False
        for chunk in self._utf8_chunks(size):
            if after_return:
                chunk = chunk.removeprefix(b"\n")
            after_return = chunk.endswith(b"\r")
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            end = chunk.rfind(b"\n") + 1
            if end:
                yield b"".join((unfinished, memoryview(chunk)[:end]))
                unfinished.clear()
            unfinished += chunk[end:]
            if len(unfinished) > MAX_LINE_BYTES:
                raise self.error(f"a line is longer than the limit of {MAX_LINE_BYTES:,} bytes")
        if unfinished:
            yield bytes(unfinished) + b"\n"

    def _utf8_chunks(self, size: int) -> Iterator[bytes]:
        decoder = None
        for index, chunk in enumerate(self.raw_chunks(size)):
            if index == 0:
                encoding = next((e for bom, e in _MARKED_ENCODINGS if chunk.startswith(bom)), None)
                decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
            try:
                chunk = decoder.decode(chunk).encode() if decoder else chunk
            except UnicodeError:
                raise self.error(f"its byte-order mark says {encoding}, but it is not") from None
            if b"\0" in chunk:
                raise self.error(
                    "it holds binary data; expected text in UTF-8, or in UTF-16 with a "
                    "byte-order mark, either plain or compressed with gzip, bzip2 or xz"
                )
            if chunk:
                yield chunk

    def raw_chunks(self, size: int = BLOCK_BYTES) -> Iterator[bytes]:
        """Decompressed, but otherwise as they are."""
        try:
            if self.path.exists() and not self.path.is_file():
                raise self.error("it is a folder or a pipe, not a regular file")
            with self.path.open("rb") as raw:
                total, head = max(1, self.path.stat().st_size), raw.peek(8)
                openers = (op for magic, op in COMPRESSIONS.values() if head.startswith(magic))
                # Raw integers can begin like a compressed file by chance.
                is_raw = self.name.lower().endswith(".so")
                opener = None if is_raw else next(openers, None)
                with closing(opener(raw) if opener else raw) as stream:
                    while chunk := stream.read(size):
                        yield chunk
                        progress.advance(raw.tell() / total)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            cause = getattr(error, "strerror", None)
            raise self.error(cause or f"the compressed data is damaged ({error})") from None
