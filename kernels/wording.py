"""Numbers as people read them, the same in messages, terminals and pages."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if words[1:] else "".join(words)


def duration(seconds: float) -> str:
    if seconds == 0:
        return "0 s"
    if seconds >= 120:
        return f"{seconds / 60:,.1f} min"
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size * 0.9995:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def byte_size(count: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1024
    return f"{count:.3g} TiB"


def large_number(count: float) -> str:
    """Exact below a million, and above that to three digits: 41.6 million."""
    if count < 10**6:
        return f"{count:,.0f}"
    for power, word in ((6, "million"), (9, "billion"), (12, "trillion")):
        if count < 999.5 * 10**power:
            return f"{count / 10**power:.3g} {word}"
    return f"{count:.3g}"


def factor(ratio: float) -> str:
    """With two decimals, or two digits where that says more."""
    return f"{ratio:.2f}" if abs(ratio) >= 0.1 else f"{ratio:.2g}"
