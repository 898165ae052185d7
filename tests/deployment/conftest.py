import pytest

from benchmarks.services import Postgres, postgres_programs


@pytest.fixture(scope="package")
def postgres():
    if postgres_programs() is None:
        pytest.skip("PostgreSQL's server is not installed")
    with Postgres() as server:
        yield server
