"""How kernels say what they are doing and how far they are.

Kernels call `advance` between rounds. Entering it lets Python raise a pending KeyboardInterrupt,
which is what makes them interruptible.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

Listener = Callable[[str, float], None]


class _Span(NamedTuple):
    listener: Listener
    name: str
    start: float
    width: float


_current: ContextVar[_Span | None] = ContextVar("progress", default=None)


@contextmanager
def _within(span: _Span | None) -> Iterator[None]:
    token = _current.set(span)
    try:
        advance(0.0)
        yield
    finally:
        _current.reset(token)


@contextmanager
def watch(listener: Listener | None) -> Iterator[None]:
    """Send the block's phase name and overall fraction to `listener`; None silences the block."""
    with _within(_Span(listener, "Starting", 0.0, 1.0) if listener else None):
        yield


@contextmanager
def phase(name: str | None, start: float = 0.0, end: float = 1.0) -> Iterator[None]:
    """Give the block the share `start` to `end` of the enclosing phase; None keeps its name."""
    span = _current.get()
    if span is not None:
        offset = span.start + start * span.width
        span = _Span(span.listener, name or span.name, offset, (end - start) * span.width)
    with _within(span):
        yield


def advance(fraction: float) -> None:
    """Report that `fraction` of the current phase is done."""
    span = _current.get()
    if span is not None:
        span.listener(span.name, span.start + min(fraction, 1.0) * span.width)


def share(index: int, count: int) -> tuple[float, float]:
    """The start and end of one of `count` equal steps."""
    return index / count, (index + 1) / count
