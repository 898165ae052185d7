"""Read the colon-separated options of an ordering spec. An empty one takes its default."""

import math
from collections.abc import Collection

from kernels.errors import InputError


def padded(options: list[str], count: int) -> list[str]:
    if len(options) > count:
        raise InputError(f"{':'.join(options[count:])!r} is more than it takes")
    return [option.strip().lower() for option in options] + [""] * (count - len(options))


def whole_number(text: str, name: str, default: int, lowest: int = 1, highest: int = 1000) -> int:
    if not text:
        return default
    if not (text.isascii() and text.isdecimal() and lowest <= int(text) <= highest):
        raise InputError(
            f"{name} must be a whole number from {lowest} to {highest:,}, not {text!r}"
        )
    return int(text)


def resolution(text: str) -> float | None:
    """None for automatic, which GraphBrew writes as any number outside (0, 3]."""
    if text in ("", "auto", "dynamic"):
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"the resolution must be a number or 'auto', not {text!r}")
    return value if 0 < value <= 3 else None


def variant(text: str, allowed: Collection[str]) -> str:
    """The first of `allowed` is the default."""
    if text and text not in allowed:
        raise InputError(f"the variant must be one of {', '.join(allowed)}, not {text!r}")
    return text or next(iter(allowed))
