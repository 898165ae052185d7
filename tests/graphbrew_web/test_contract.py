"""Schemathesis against a real server of our own, and the commands that talk to one."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.cluster import Cluster
from benchmarks.server import COMMAND

CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, server_settings):
    with Cluster(tmp_path_factory.mktemp("contract") / "data", **server_settings()) as running:
        yield running


def test_submit_waits_downloads_and_sends_a_file_once(cluster, file_of, tmp_path):
    def graphbrew(*words):
        environment = os.environ | {
            "GRAPHBREW_SERVER": cluster.url,
            "GRAPHBREW_TOKEN": cluster.token,
        }
        return subprocess.run(
            [COMMAND, *words], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    file_of("3 0 / 0 4 / 4 1 / 1 5 / 5 2", "g.el")
    first = graphbrew("submit", "g.el", "reorder", "-s", "-o", "rcm", "--out", "m.lo", "--json")
    second = graphbrew("submit", "g.el", "reorder", "-s", "-o", "13:m.lo", "--wait", "--json")
    runs = [json.loads(result.stdout) for result in (first, second)]
    assert [run["metrics"]["bandwidth"] for run in runs] == [1, 1]
    assert runs[0]["graph"] == runs[1]["graph"]
    failed = graphbrew("submit", f"graph:{runs[0]['graph']}", "partition", "9", "--wait")
    assert (failed.returncode, "cannot make 9 parts" in failed.stderr) == (1, True)
    assert graphbrew("history", "status=failed").stdout.count("\n") == 2
    assert "| g | RCM |" in graphbrew("compare", *(str(run["id"]) for run in runs)).stdout
    assert "401" in graphbrew("history", "--token", "gb_wrong").stderr


def test_the_api_keeps_to_its_description(cluster, tmp_path):
    cluster.finished("runs", cluster.submit(cluster.generate("grid", 100), "partition", parts=2))
    cluster.set_workers(0)  # generated orders may ask for hours of work
    result = subprocess.run(
        [
            *(
                Path(sys.executable).with_name("schemathesis"),
                "run",
                f"{cluster.url}/api/v1/openapi.json",
            ),
            *("--header", f"Authorization: Bearer {cluster.token}", "--checks", CHECKS),
            *("--phases=fuzzing", "--max-examples=8", "--seed=1", "--generation-database=none"),
            *(
                "--exclude-name=DELETE /api/v1/tokens/{id}",
                "--suppress-health-check=all",
                "--no-color",
            ),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert cluster.api("GET", "me")["role"] == "admin"  # so the requests were not merely refused
