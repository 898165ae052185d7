import networkx as nx
import numpy as np
import pytest

from kernels.errors import InputError
from kernels.generate import GENERATORS, generate_graph
from kernels.graph import Graph
from tests.kernels.helpers import arcs, same_at_any_thread_count, to_networkx


@pytest.mark.parametrize("kind", GENERATORS)
@pytest.mark.parametrize("vertices", [2, 3, 10, 1001])
def test_it_makes_a_valid_graph_of_the_size_asked_for(kind, vertices):
    graph = generate_graph(kind, vertices)
    assert Graph(graph.indptr, graph.indices).n_vertices == vertices


@pytest.mark.parametrize("kind", GENERATORS)
def test_only_the_seed_changes_the_graph(kind):
    first = same_at_any_thread_count(lambda t: generate_graph(kind, 30_000, threads=t).indices)
    is_same = np.array_equal(first, generate_graph(kind, 30_000, seed=1).indices)
    assert is_same == kind.startswith("grid")


@pytest.mark.parametrize(("kind", "shape"), [("grid", [5, 5]), ("grid3d", [3, 3, 3])])
def test_grids_equal_networkxs(kind, shape):
    graph = generate_graph(kind, int(np.prod(shape)))
    assert nx.is_isomorphic(to_networkx(graph), nx.grid_graph(shape))


def test_planted_communities_leak_as_much_as_asked():
    graph = generate_graph("communities", 20_000, community_size=500, mixing=0.2, degree=10)
    assert np.mean([u // 500 != v // 500 for u, v in arcs(graph)]) == pytest.approx(0.2, abs=0.02)
    assert graph.n_arcs / 20_000 == pytest.approx(10, rel=0.03)


def test_each_kind_has_its_character():
    rmat, road, ratings = (generate_graph(kind, 20_000) for kind in ("rmat", "road", "bipartite"))
    assert rmat.degrees().max() > 50 * rmat.degrees().mean()
    assert road.degrees().max() == 4
    assert np.mean(road.degrees() == 2) > 0.7
    assert (ratings.is_left[ratings.arc_sources()] != ratings.is_left[ratings.indices]).all()


def test_an_option_of_another_kind_is_refused():
    with pytest.raises(InputError, match="degree has no meaning for a grid"):
        generate_graph("grid", 100, degree=3)
