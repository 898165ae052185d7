"""Move files between a job's scratch folder and Django's storage."""

import shutil
import uuid
from pathlib import Path

from django.core.files import File
from django.core.files.storage import default_storage
from django.db.models.fields.files import FieldFile


class _ScratchFile(File):  # type: ignore[type-arg]
    def temporary_file_path(self) -> str:
        """Having this makes file system storage rename the file instead of copying it."""
        return str(self.name)


def local_copy(file: FieldFile, folder: Path) -> Path:
    """A path to the file's content; remote storage is copied into `folder`."""
    try:
        return Path(file.path)
    except NotImplementedError:
        copy = folder / uuid.uuid4().hex
        with file.open("rb") as remote, copy.open("wb") as local:
            shutil.copyfileobj(remote, local)
        return copy


def keep_artifact(path: Path) -> str:
    return _keep(path, f"artifacts/{uuid.uuid4().hex}{path.suffix}")


def keep_graph(path: Path, content_hash: str) -> str:
    name = f"graphs/{content_hash}.gbg"
    if default_storage.exists(name) and default_storage.size(name) == path.stat().st_size:
        return name
    return _keep(path, name)


def _keep(path: Path, name: str) -> str:
    with path.open("rb") as content:
        return default_storage.save(name, _ScratchFile(content, str(path)))
