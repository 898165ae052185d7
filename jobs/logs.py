"""Log records that say which job they are about."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_job: ContextVar[dict[str, int] | None] = ContextVar("job", default=None)


@contextmanager
def about(**ids: int) -> Iterator[None]:
    token = _job.set(ids)
    try:
        yield
    finally:
        _job.reset(token)


class PlainFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        ids = "".join(f" {key}={value}" for key, value in (_job.get() or {}).items())
        return f"{self.formatTime(record)} {record.levelname} {record.name}{ids}: {record.message}"


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": self.formatTime(record, "%Y-%m-%dT%H:%M:%S%z"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **(_job.get() or {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)
