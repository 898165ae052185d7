"""The queue's estimates, beside the peaks that runs really reach."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from benchmarks.measure import extra_mebibytes
from graphbrew.operations import find_operation
from kernels.generate import generate_graph
from kernels.io import LoadedGraph
from kernels.native.arrays import IS_CHECKED

SMALL = 60_000
LARGE = 880_000  # vertices; just enough for the partitioner to be lean


def peak_and_estimate(vertices, name, given):
    graph = generate_graph("communities", vertices, degree=20)
    operation = find_operation(name)
    params = operation.params.parse({"threads": 2} | given)
    peak = extra_mebibytes(lambda: operation.execute(LoadedGraph(graph, "derived"), params))
    metrics = {"csr_bytes": graph.csr_bytes, "edges": graph.n_edges}
    return peak, operation.least_memory(params, metrics) / 2**20


@pytest.mark.skipif(IS_CHECKED, reason="the sanitizers hold on to freed memory")
@pytest.mark.parametrize(
    ("vertices", "name", "given", "most"),
    [
        (SMALL, "partition", {"parts": 16}, 2.5),
        (SMALL, "reorder", {}, 3.5),
        (SMALL, "communities", {}, 3.5),
        (SMALL, "analyze", {"measure": "pagerank"}, 3.5),
        (LARGE, "partition", {"parts": 16, "threads": 64}, 1.6),
    ],
)
def test_a_run_takes_its_estimate_and_not_far_more(vertices, name, given, most):
    # In a new interpreter, as a job is: the heap that earlier tests leave changes the peak.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peak, estimate = pool.submit(peak_and_estimate, vertices, name, given).result()
    if peak is None:
        pytest.skip("peaks are measured on Linux only")
    assert estimate <= peak <= most * estimate
