import io
import zipfile
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernels.errors import FileFormatError
from kernels.io import read_graph, stored
from kernels.partition.files import read_partition, read_target_weights, subgraph_archive
from tests.kernels.helpers import arcs, edge_set, graph_of

elements = st.lists(st.lists(st.integers(1, 12), min_size=1, max_size=5), min_size=1, max_size=15)


def mesh_text(cells):
    return " / ".join([str(len(cells)), *(" ".join(map(str, cell)) for cell in cells)])


@given(elements, st.integers(1, 4))
def test_a_meshs_graphs_equal_their_definitions(file_of, cells, ncommon):
    path, sets = file_of(mesh_text(cells), "m.mesh"), dict(enumerate(map(set, cells), start=1))
    dual = {
        frozenset((a, b))
        for a, b in combinations(sets, 2)
        if len(sets[a] & sets[b]) >= max(1, min(ncommon, len(sets[a]) - 1, len(sets[b]) - 1))
    }
    assert edge_set(read_graph(path, ncommon=ncommon)) == dual
    nodal = {frozenset(pair) for nodes in sets.values() for pair in combinations(nodes, 2)}
    assert edge_set(read_graph(path, gtype="nodal")) == nodal


def test_metiss_example_mesh_has_its_published_graphs(datasets):
    dual, nodal = (
        read_graph(datasets / "meshes/metis.mesh", **o)
        for o in ({"ncommon": 2}, {"gtype": "nodal"})
    )
    assert [(g.n_vertices, g.n_edges) for g in (dual, nodal)] == [(7434, 10826), (4038, 11476)]


def test_a_stored_mesh_still_gives_both_partitions(file_of, tmp_path):
    path = file_of("3 1 / 5 1 2 3 / 6 2 3 4 / 7 3 4 5", "m.mesh")
    stored.save_stored(read_graph(path), tmp_path / "g")
    dual = stored.open_stored(tmp_path / "g")
    assert dual.vertex_weights.ravel().tolist() == [5, 6, 7]
    assert dual.mesh.both_partitions(np.array([0, 0, 1], np.int32))[1][[0, 1, 2, 4]].tolist() == [
        0,
        0,
        0,
        1,
    ]
    nodal = read_graph(path, gtype="nodal").mesh
    assert nodal.both_partitions(np.array([0, 0, 1, 1, 1], np.int32))[0].tolist() == [0, 1, 1]


def test_target_weights_follow_metiss_syntax(file_of):
    shares = read_target_weights(file_of("0-1 = .1 / 3:1 = 0.5"), 4, 2)
    assert shares == pytest.approx(np.array([[0.1, 0.1], [0.1, 0.1], [0.4, 0.3], [0.4, 0.5]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 = half", "line 1: expected"),
        ("0 = .5 / 4 = .1", "line 2: parts run"),
        ("0-1 = .5", "leaving none"),
    ],
)
def test_bad_target_weights_are_refused(file_of, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_target_weights(file_of(text), 4, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [("0 / 1", "2 entries, but the graph has 3"), ("0 / -1 / 1", "line 2: part -1")],
)
def test_a_bad_partition_is_refused(file_of, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_partition(file_of(text), 3)


@pytest.mark.parametrize("suffix", [".graph", ".mtx"])
def test_each_part_is_saved_with_its_weights_and_labels(tmp_path, suffix):
    graph = graph_of([(0, 1), (1, 3), (0, 2), (2, 4)], weights=[2, 3, 4, 5])
    content = b"".join(subgraph_archive(graph, np.array([0, 1, 0, 1, 0], np.int32), suffix, 1))
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    assert arcs(read_graph(tmp_path / f"part-0{suffix}")) == {
        (0, 1): 4,
        (1, 0): 4,
        (1, 2): 5,
        (2, 1): 5,
    }
    assert (tmp_path / "part-1.csv").read_text() == "vertex,label\n1,1\n2,3\n"
