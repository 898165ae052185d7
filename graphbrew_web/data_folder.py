"""Where an installation keeps its things. The launcher reads this before Django is set up."""

import hashlib
import os
import secrets
import tempfile
from dataclasses import dataclass
from pathlib import Path

VARIABLE = "GRAPHBREW_DATA_DIR"
_LONGEST_SOCKET_PATH = 100  # the system's limit is 104 or 108 bytes


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def from_environment(cls) -> "DataFolder":
        return cls(Path(os.environ.get(VARIABLE) or "~/.graphbrew").expanduser().resolve())

    @property
    def database(self) -> Path:
        return self.path / "graphbrew.sqlite3"

    @property
    def broker_socket(self) -> Path:
        inside = self.path / "redis.sock"
        if len(bytes(inside)) <= _LONGEST_SOCKET_PATH:
            return inside
        # The key makes the name unguessable for other users of the temporary folder.
        name = hashlib.sha256(self.secret_key().encode() + bytes(inside)).hexdigest()[:20]
        return Path(tempfile.gettempdir(), f"graphbrew-{name}.sock")

    def subfolder(self, name: str) -> Path:
        self.create()
        (self.path / name).mkdir(exist_ok=True)
        return self.path / name

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def secret_key(self) -> str:
        file = self.path / "secret_key"
        if not file.exists():
            self.create()
            with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                try:  # a link either appears whole or loses to a process that was quicker
                    file.hardlink_to(draft.name)
                except FileExistsError:
                    return file.read_text()
        return file.read_text()
