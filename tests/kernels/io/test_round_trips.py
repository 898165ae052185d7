import csv
import random
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.io import mmread

from kernels.errors import FileFormatError, InputError
from kernels.generate import generate_graph
from kernels.graph import Graph
from kernels.io import read_graph, stored, write_graph, write_mapping
from tests.kernels.helpers import arcs, graph_of, graphs


@pytest.mark.parametrize("name", ["g.txt", "g.csv.gz", "g.wel", "g.mtx.bz2", "g.graph.xz"])
@given(graph=graphs(weighted=True, min_vertices=2))
def test_what_is_written_reads_back(tmp_path, name, graph):
    assume(graph.n_edges)
    graph = graph.undirected() if ".graph" in name else graph
    write_graph(graph, tmp_path / name)
    back = read_graph(tmp_path / name, directed=graph.directed)
    assert arcs(back, labelled=".txt" in name or ".csv" in name) == arcs(graph)


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.mtx"])
def test_both_sides_survive(tmp_path, name):
    graph = generate_graph("bipartite", 30)
    write_graph(graph, tmp_path / name)
    back = read_graph(tmp_path / name)
    assert (arcs(back), back.is_left.tolist()) == (arcs(graph), graph.is_left.tolist())


def test_scipy_reads_our_matrix(tmp_path):
    write_graph(graph_of([(0, 1), (1, 2)], weights=[0.1, -2]), tmp_path / "g.mtx")
    expected = [[0, 0.1, 0], [0.1, 0, -2], [0, -2, 0]]
    assert mmread(tmp_path / "g.mtx").toarray().tolist() == expected


def test_metis_vertex_data_is_written_as_it_was_read(file_of, tmp_path):
    path = file_of("3 1 111 2 / 9 4 5 3 7 / 1 2 3 / 8 6 0 1 7", "g.graph")
    write_graph(read_graph(path), tmp_path / "copy.graph")
    assert (tmp_path / "copy.graph").read_text() == path.read_text()


def test_a_failed_write_leaves_the_old_file(file_of, tmp_path):
    path = file_of(b"precious", "g.graph")
    with pytest.raises(InputError, match="undirected"):
        write_graph(graph_of([(0, 1)], directed=True), path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"precious"]


def test_mappings_have_graphbrews_layout(tmp_path):
    for name in ("m.lo", "m.so"):
        write_mapping(np.array([2, 0, 1], np.int32), tmp_path / name)
    assert (tmp_path / "m.lo").read_bytes() == b"2\n0\n1\n"
    assert (tmp_path / "m.so").read_bytes() == bytes([2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.graph", "3 1 111 2 / 9 4 5 3 7 / 1 2 3 / 8 6 0 1 7"),
        ("g.graph", "0 0"),
        ("g.csv", "% bip / Zoë,b,0.5 / c,b,2"),
        ("g.el", "0 5"),
    ],
)
def test_the_stored_form_keeps_every_field(file_of, tmp_path, name, text):
    graph = read_graph(file_of(text, name))
    stored.save_stored(graph, tmp_path / "g.gbg")
    back = stored.open_stored(tmp_path / "g.gbg")
    for field in fields(Graph):
        assert np.array_equal(getattr(back, field.name), getattr(graph, field.name)), field.name


def test_a_stored_graph_from_a_later_version_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(stored, "FORMAT_VERSION", 99)
        stored.save_stored(graph_of([(0, 1)]), tmp_path / "g.gbg")
    with pytest.raises(FileFormatError, match="version 99"):
        stored.open_stored(tmp_path / "g.gbg")


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.wel", "g.mtx", "g.graph"])
def test_a_damaged_file_gives_a_valid_graph_or_our_error(tmp_path, name):
    path, chance, outcomes = tmp_path / name, random.Random(name), set()
    write_graph(graph_of([(0, 1), (1, 2), (2, 3), (0, 3)], weights=[2, 3, 4, 5]), path)
    clean = path.read_bytes()
    for _ in range(400):
        damaged = bytearray(clean)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randint(0, 2)] = chance.choices(
                b'019 \t\n\r-.,e%"x\xff\x0b', k=chance.randint(0, 2)
            )
        path.write_bytes(damaged)
        try:
            graph = read_graph(path)
        except FileFormatError:
            outcomes.add("refused")
        else:
            Graph(graph.indptr, graph.indices, directed=graph.directed, weights=graph.weights)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_the_real_graphs_have_their_published_counts(datasets):
    unread = (".net", ".gml", ".gr", ".graphml", ".mesh", ".json", "gapbs-4.graph")
    with (datasets / "MANIFEST.tsv").open() as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    found, published = {}, {}
    for row in (row for row in rows if not row["file"].endswith(unread)):
        file = row["file"]
        graph = read_graph(datasets / file, directed=False, bipartite=file.startswith("bipartite"))
        found[file] = graph.n_vertices, graph.n_edges
        published[file] = sum(map(int, row["vertices"].split("+"))), int(row["edges"])
    assert len(found) > 30
    assert found == published
