import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="graphbrew-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["GRAPHBREW_DATA_DIR"] = os.environ["GRAPHBREW_HOST_LOCK_DIR"] = _data_dir
for _name in ("GRAPHBREW_DATABASE_URL", "GRAPHBREW_BROKER_URL"):
    os.environ.pop(_name, None)  # tests must never reach a real installation
if os.environ.get("GRAPHBREW_TEST_POSTGRES"):
    from benchmarks.services import Postgres  # mypy loads this file without the tests' packages

    _postgres = Postgres()
    atexit.register(_postgres.__exit__)
    os.environ["GRAPHBREW_DATABASE_URL"] = _postgres.new_database()

from graphbrew_web.settings import *  # noqa: E402, F403
from graphbrew_web.settings import STORAGES  # noqa: E402

os.environ.pop("GRAPHBREW_DATABASE_URL", None)  # servers that tests start get their own
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
