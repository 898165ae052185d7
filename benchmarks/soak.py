"""`make soak`: mixed runs through two workers, while kernels, workers and the broker are killed."""

import random
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import click
import psutil

from benchmarks.cluster import Cluster
from benchmarks.services import Postgres

# Each with the metric that every repeat must agree on.
_MIX: list[tuple[str, dict[str, Any], str]] = [
    ("reorder", {"ordering": "rabbit"}, "profile"),
    ("partition", {"parts": 8}, "edgecut"),
    ("dissect", {}, "nonzeros"),
    ("communities", {}, "communities"),
    ("analyze", {"measure": "diameter"}, "value"),
    ("butterflies", {"shards": 2}, "butterflies"),
    ("bench", {"orderings": ["dbg"], "workloads": ["bfs"], "trials": 2}, "edges"),
]
_SECONDS_WITHOUT_PROGRESS = 120


def soak(cluster: Cluster, n_runs: int, seed: int, seconds_between_blows: float) -> Counter[str]:
    """Returns the count of each kind of blow. Raises if a run is lost, doubled or wrong."""
    chance, graph = random.Random(seed), cluster.generate("grid", 2500)
    orders = [chance.choice(_MIX) for _ in range(n_runs)]
    keys = {cluster.submit(graph, name, threads=1, **params): key for name, params, key in orders}
    blows: Counter[str] = Counter()
    finished, last_progress = 0, time.monotonic()
    while finished < n_runs:
        time.sleep(chance.uniform(0, 2 * seconds_between_blows))
        blows[_strike(cluster, chance)] += 1
        count = sum(_count(cluster, status) for status in ("succeeded", "failed", "cancelled"))
        if count > finished:
            finished, last_progress = count, time.monotonic()
        elif time.monotonic() - last_progress > _SECONDS_WITHOUT_PROGRESS:
            raise RuntimeError(f"{n_runs - finished} runs are stuck")
    _check([cluster.api("GET", f"runs/{id}") for id in keys], keys)
    if (stored := _count(cluster, "succeeded")) != n_runs:
        raise RuntimeError(f"{n_runs} runs were accepted, but {stored} are stored")
    return blows


def _count(cluster: Cluster, status: str) -> int:
    return int(cluster.api("GET", "runs", params={"status": status, "limit": 1})["count"])


def _strike(cluster: Cluster, chance: random.Random) -> str:
    blow = chance.choice(["kernel killed"] * 3 + ["worker killed"] * 2 + ["broker killed"])
    if blow == "worker killed":
        (worker := cluster.workers.pop(chance.randrange(2))).kill()
        worker.wait()
        cluster.start_worker()
    elif blow == "broker killed":
        cluster.broker.stop()
        cluster.broker.start()
    else:
        with suppress(IndexError, psutil.NoSuchProcess):
            chance.choice(cluster.kernels()).kill()
            return blow
        return "missed"
    return blow


def _check(runs: list[Any], keys: dict[int, str]) -> None:
    first: dict[str, Any] = {}
    for run in runs:
        if run["status"] != "succeeded":
            raise RuntimeError(f"run {run['id']} {run['status']}: {run['error']}")
        names = [file["name"] for file in run["artifacts"]]
        # A comparison saves a CSV only for an ordering that won, which depends on its timing.
        certain = [name for name in names if run["operation"] != "bench" or ".csv" not in name]
        outcome = run["metrics"][keys[run["id"]]], sorted(certain)
        if len(set(names)) < len(names) or first.setdefault(run["operation"], outcome) != outcome:
            raise RuntimeError(f"run {run['id']} is doubled or differs from its repeats: {outcome}")


@click.command()
@click.option("--runs", default=1000, show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("--sqlite", is_flag=True, help="Instead of a throwaway PostgreSQL.")
def main(runs: int, seed: int, sqlite: bool) -> None:
    """Exit with 1 if any run is lost, doubled or wrong."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = "" if sqlite else stack.enter_context(Postgres()).new_database()
        # No run is at fault here, so none should reach the cap.
        cluster = Cluster(
            scratch / "data",
            2,
            GRAPHBREW_DATABASE_URL=url,
            GRAPHBREW_LOST_AFTER_SECONDS="6",
            GRAPHBREW_MAX_ATTEMPTS="20",
        )
        started = time.monotonic()
        blows = soak(stack.enter_context(cluster), runs, seed, 3)
        print(f"All {runs:,} runs succeeded once, in {time.monotonic() - started:.0f} s.")
        print(", ".join(f"{blow}: {count}" for blow, count in sorted(blows.items())))


if __name__ == "__main__":
    main()
