from collections import Counter, defaultdict

import pytest

from kernels.generate import generate_graph
from kernels.host import Cache
from kernels.reorder import reorder_graph
from kernels.workloads import cache_model
from kernels.workloads.cache_model import hit_rates
from tests.kernels.helpers import large

SMALL = (Cache(1, 1024, 2), Cache(2, 6144, 4))


def accesses(graph, read, written, size):
    """(line, whether it is a neighbour's score), with sixteen words to a line."""
    for vertex in range(graph.n_vertices):
        if vertex % 8 == 0:
            yield 2 * size + vertex // 8, False
        for i in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            if i % 16 == 0:
                yield 4 * size + i // 16, False
            yield read + int(graph.indices[i]) // 16, True
        if vertex % 16 == 0:
            yield written + vertex // 16, False


def test_it_equals_a_plain_simulation():
    graph, sets = generate_graph("rmat", 2000, degree=6), defaultdict(list)
    size = 2000 // 16 + 2

    def serve(line):
        for cache in SMALL:
            lines = sets[cache.level, line % (cache.bytes // 64 // cache.ways)]
            is_hit = line in lines
            lines[:] = [line, *(other for other in lines if other != line)][: cache.ways]
            if is_hit:
                return f"L{cache.level}"
        return "memory"

    for read, written in ((size, 0), (0, size)):
        served = [(serve(line), counts) for line, counts in accesses(graph, read, written, size)]
    expected = Counter(level for level, counts in served if counts)
    assert hit_rates(graph, SMALL) == pytest.approx(
        {k: v / graph.n_arcs for k, v in expected.items()}
    )


def test_a_graph_that_fits_always_hits():
    assert hit_rates(generate_graph("uniform", 100), cache_model.TYPICAL_CACHES)["L1"] == 1


def test_it_sees_what_ordering_gains():
    shuffled = large("grid")
    ordered = reorder_graph(shuffled, "rcm").graph
    caches = cache_model.TYPICAL_CACHES
    assert hit_rates(shuffled, caches)["L1"] < 0.2 < 0.95 < hit_rates(ordered, caches)["L1"]


@pytest.mark.parametrize("kind", ["rmat", "communities"])
def test_sampling_the_sets_changes_little(monkeypatch, kind):
    exact = hit_rates(large(kind), cache_model.TYPICAL_CACHES)
    monkeypatch.setattr(cache_model, "_UNSAMPLED_ARCS", 1)
    sampled = hit_rates(large(kind), cache_model.TYPICAL_CACHES)
    assert sampled != exact
    assert sampled == pytest.approx(exact, abs=0.05)
