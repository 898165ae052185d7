"""Stored data opens whole: an earlier release's, a backup's, and in S3."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.cluster import Cluster
from benchmarks.server import COMMAND, wait_until
from benchmarks.services import accepts_connections, free_port
from graphbrew.operations import OPERATIONS

RELEASED = sorted((Path(__file__).parent / "released").iterdir())


def contents(installation):
    """Everything that the API gives of graphs, runs and weights, with the files."""
    found = {
        route: installation.api("GET", route)["items"]
        for route in (
            "graphs",
            "runs",
            "sweeps",
            "comparisons",
            "registries",
            "users",
            "trash/runs",
        )
    }
    urls = [file["url"] for run in found["runs"] for file in run["artifacts"]]
    return found | {url: installation.session.get(installation.url + url).content for url in urls}


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_released_data_folder_opens_whole(folder, tmp_path):
    with Cluster(shutil.copytree(folder, tmp_path / "data")) as cluster:
        found = contents(cluster)
        assert {run["operation"] for run in found["runs"]} >= {"bench", "partition", "recommend"}
        assert all(found.values())
        browser = cluster.signed_in()
        pages = [
            f"{kind}/{item['id']}" for kind in ("graphs", "runs", "sweeps") for item in found[kind]
        ]
        pages += [f"admin/weights/{registry['id']}" for registry in found["registries"]]
        pages += [f"compare?{saved['query']}" for saved in found["comparisons"]]
        for page in pages:
            assert "Sign out" in (shown := browser.get(f"{cluster.url}/{page}")).text
            assert shown.ok, page
        for run in found["runs"]:
            assert run["operation"] in OPERATIONS
            assert all(len(found[file["url"]]) == file["size"] for file in run["artifacts"])
        for graph in (graph for graph in found["graphs"] if graph["status"] == "ready"):
            again = cluster.finished("runs", cluster.submit(graph, "info"))["metrics"]
            assert (again["edges"], again["profile"]) == (
                graph["edges"],
                graph["metrics"]["profile"],
            )


def test_an_upgrade_takes_a_noisy_runs_speedup_out_of_the_best_so_far(tmp_path):
    folder = shutil.copytree(RELEASED[0], tmp_path / "data")
    with closing(sqlite3.connect(folder / "graphbrew.sqlite3")) as database, database:
        run, graph, stored = database.execute(
            "SELECT id, graph_id, metrics FROM jobs_run JOIN jobs_result ON run_id = id "
            "WHERE operation = 'bench' AND trashed_at IS NULL"
        ).fetchone()
        (other,) = database.execute(
            "SELECT id FROM jobs_run WHERE operation != 'bench' AND trashed_at IS NULL"
        ).fetchone()
        metrics = json.loads(stored)
        for row in metrics["results"]:
            row["baseline_trials"] = [0.285, 0.637, 0.30, 0.59, 0.41, 0.52, 0.33]
        database.execute(
            "UPDATE jobs_result SET metrics = ? WHERE run_id = ?", (json.dumps(metrics), run)
        )
        database.executemany(
            "INSERT INTO jobs_finding (run_id, graph_id, question, answer, score, is_best) "
            "VALUES (?, ?, 'Fastest of all', ?, ?, ?)",
            [(run, graph, "Sort, 6.13×", 6.13, True), (other, graph, "RCM, 1.21×", 1.21, False)],
        )
    with Cluster(folder, 0) as cluster:
        page = cluster.signed_in().get(f"{cluster.url}/graphs/{graph}").text
        kept = cluster.api("GET", f"runs/{run}")["metrics"]
    assert "6.13×" not in page
    assert "RCM, 1.21×" in page
    assert kept["results"] == metrics["results"]


@pytest.fixture
def s3():
    import boto3

    port = free_port()
    command = [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            wait_until(lambda: accepts_connections(port))
            keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
            url = f"http://127.0.0.1:{port}"
            bucket = boto3.resource("s3", "us-east-1", endpoint_url=url, **keys).create_bucket(
                Bucket="graphs"
            )
            settings = {"GRAPHBREW_S3_BUCKET": "graphs", "GRAPHBREW_S3_ENDPOINT_URL": url}
            settings |= {"AWS_DEFAULT_REGION": "us-east-1", "AWS_EC2_METADATA_DISABLED": "true"}
            yield bucket, settings | {name.upper(): value for name, value in keys.items()}
        finally:
            server.terminate()


def test_an_installation_moves_to_postgres_and_s3_and_back(postgres, s3, tmp_path):
    bucket, settings = s3
    with Cluster(shutil.copytree(RELEASED[-1], tmp_path / "old"), 0) as old:
        before = contents(old)
        old.command("backup", str(tmp_path / "first"))
    settings |= {"GRAPHBREW_DATABASE_URL": postgres.new_database(), "GRAPHBREW_CACHE_MIB": "1"}
    with Cluster(tmp_path / "new", **settings) as new:
        new.command("restore", str(tmp_path / "first"))
        new.session.headers.update(old.session.headers)
        assert contents(new) == before
        with pytest.raises(subprocess.CalledProcessError):
            new.command("restore", str(tmp_path / "first"))
        for vertices in (22_000, 24_000):
            run = new.finished(
                "runs", new.submit(new.generate("grid", vertices), "partition", parts=2)
            )
            assert run["status"] == "succeeded"
        assert (
            0 < sum(file.stat().st_size for file in (tmp_path / "new/cache").iterdir()) <= 1 << 20
        )
        assert not list((tmp_path / "new/files").iterdir())
        assert any(stored.key.startswith("graphs/") for stored in bucket.objects.all())
        after = contents(new)
        new.command("backup", str(tmp_path / "second"))
    with Cluster(tmp_path / "second", 0) as copy:
        assert contents(copy) == after


def test_a_backup_that_lacks_a_file_is_refused_before_anything_changes(tmp_path):
    shutil.rmtree(shutil.copytree(RELEASED[-1], tmp_path / "backup") / "files/graphs")
    result = subprocess.run(
        [COMMAND, "restore", tmp_path / "backup", "--data-dir", tmp_path / "new"],
        capture_output=True,
        text=True,
    )
    assert (result.returncode, "of its files, such as graphs/" in result.stderr) == (2, True)
    assert not list((tmp_path / "new/files").iterdir())
