import os
import tempfile
from pathlib import Path
from typing import Any

import click

from benchmarks import (
    adaptive,
    analytics,
    brew,
    butterflies,
    cholesky,
    communities,
    dissection,
    drawing,
    growth,
    latency,
    meshes,
    minimum_degree,
    orderings,
    pages,
    partition_quality,
    partitioning,
    peeling,
    pipelines,
    reading,
    scale,
    shared_cores,
    workloads,
)
from benchmarks.families import Family
from benchmarks.graphs import THREADS, Selection
from benchmarks.partition_modes import MODES
from kernels.host import describe_host

SUITES = {
    "pr": workloads.bench_pagerank,
    "bfs": workloads.bench_bfs,
    "cc": workloads.bench_cc,
    "sssp": workloads.bench_sssp,
    "bc": workloads.bench_bc,
    "tc": workloads.bench_tc,
    "leiden": communities.bench_leiden,
    "brew": brew.bench_brew,
    "graphbrew": orderings.bench_graphbrew,
    "gorder": orderings.bench_gorder,
    "scaling": communities.bench_scaling,
    "rabbit": orderings.bench_rabbit,
    "rcm": orderings.bench_rcm,
    "partition": partitioning.bench_partition,
    "partition-modes": partitioning.bench_partition_modes,
    "partition-quality": partition_quality.bench_partition_quality,
    "partition-records": partition_quality.bench_partition_records,
    "partition-given": partition_quality.bench_partition_given,
    "partition-memory": growth.bench_partition_memory,
    "dual": meshes.bench_dual,
    "halos": meshes.bench_halos,
    "dissect": dissection.bench_dissect,
    "dissect-quality": dissection.bench_dissect_quality,
    "cholesky": cholesky.bench_cholesky,
    "amd": minimum_degree.bench_amd,
    "butterflies": butterflies.bench_butterflies,
    "tips": peeling.bench_tips,
    "wings": peeling.bench_wings,
    "all-pairs": analytics.bench_all_pairs,
    "iterative": analytics.bench_iterative,
    "weighted-paths": analytics.bench_weighted_paths,
    "weighted-strengths": analytics.bench_weighted_strengths,
    "pymetis": pipelines.bench_pymetis,
    "networkx": pipelines.bench_networkx,
    "reading": reading.bench_reading,
    "reading-formats": reading.bench_reading_formats,
    "reading-scale": reading.bench_reading_scale,
    "regret": adaptive.bench_regret,
    "recommend": adaptive.bench_recommend,
    "adaptive": adaptive.bench_adaptive,
    "latency": latency.bench_latency,
    "pages": pages.bench_pages,
    "layout": drawing.bench_layout,
    "vertices": drawing.bench_vertices,
    "users": pages.bench_users,
    "workers": scale.bench_workers,
    "growth": growth.bench_growth,
    "thread-memory": growth.bench_thread_memory,
    "serial-share": growth.bench_serial_share,
    "shared-cores": shared_cores.bench_shared_cores,
    "scale": scale.bench_scale,
}


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)))
@click.option("--graph", "only", multiple=True, help="Only graphs whose name contains this.")
@click.option("--large/--no-large", default=True, help="Include the large generated graphs.")
@click.option("--seeds", default=5, show_default=True, help="For quality that depends on a seed.")
@click.option("--half", type=click.Choice(Family._fields), default="published", show_default=True)
@click.option("-k", "parts", type=int, multiple=True, help="Part counts, for the partitioner.")
@click.option("--mode", "modes", type=click.Choice(list(MODES)), multiple=True)
@click.option("--millions", type=float, multiple=True, help="Of edges, for the suites of scale.")
@click.option("--kernel", "kernels", type=click.Choice(growth.KERNEL_NAMES), multiple=True)
def main(suites: tuple[str, ...], **selected: Any) -> None:
    """Run the named suites, or all of them, and print Markdown tables."""
    print(f"{describe_host().cpu}, {THREADS} threads")
    if not os.environ.get("GRAPHBREW_DATASETS"):
        print("GRAPHBREW_DATASETS is not set, so the real graphs are left out.")
    for name in suites or SUITES:
        with tempfile.TemporaryDirectory() as scratch:
            SUITES[name](Selection(**selected), Path(scratch))


main()
