"""Errors whose message is written for the user, in one line."""


class GraphBrewError(Exception):
    """Base of every error that the kernels raise on purpose."""


class InputError(GraphBrewError, ValueError):
    """A graph, file or parameter cannot be used."""


class ConflictError(InputError):
    """What was asked is well formed, but the state of things does not allow it."""


class FileFormatError(InputError):
    """A file is malformed; `line` counts from 1."""

    def __init__(self, file: str, cause: str, line: int | None = None) -> None:
        super().__init__(f"{file}: {cause}" if line is None else f"{file}, line {line}: {cause}")
        self.file = file
        self.cause = cause
        self.line = line


class VerificationError(GraphBrewError):
    """A result failed its independent check: a bug of ours, never the user's fault."""

    def __init__(self, finding: str) -> None:
        super().__init__(f"The result failed its check and was discarded: {finding}.")
