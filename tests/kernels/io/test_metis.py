import pytest

from kernels.errors import FileFormatError
from kernels.io import load_graph, read_graph
from tests.kernels.helpers import arcs


def test_empty_lines_are_isolated_vertices(file_of):
    graph = read_graph(file_of(b"% note\n4 1\n\n3\n% note\n2\n\n", "g.graph"))
    assert (graph.n_vertices, arcs(graph, labelled=True)) == (4, {(2, 3): 1, (3, 2): 1})


def test_sizes_and_both_kinds_of_weight(file_of):
    graph = read_graph(file_of("2 1 111 2 / 9 4 5 2 7 / 8 6 0 1 7", "g.graph"))
    assert graph.vertex_sizes.tolist() == [9, 8]
    assert graph.vertex_weights.tolist() == [[4, 5], [6, 0]]
    assert arcs(graph) == {(0, 1): 7, (1, 0): 7}


def test_an_edge_listed_from_one_end_is_symmetrised_with_a_notice(file_of):
    loaded = load_graph(file_of(b"3 2\n2\n1 3\n\n", "g.graph"))
    assert loaded.graph.neighbours(2).tolist() == [1]
    assert "one end only" in loaded.notices[0]


def test_it_is_told_by_content(file_of):
    assert load_graph(file_of("4 3 / 2 3 4 / 1 / 1 / 1", "star.txt")).format == "metis"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 1 / 2 / 1", "line 1: it declares 5 vertices, but only 2 lines follow"),
        ("2 9 / 2 / 1", "line 1: it declares 9 edges, but 1 follow"),
        ("2 1 / 2 / 1 / 1", "line 4: the header declares 2 vertices, but the list goes on"),
        ("2 1 / 2 / % note / 3", "line 4: vertex 3 is outside 1 to 2"),
        ("2 1 / 1 / 0", "line 3: vertex 0 is outside 1 to 2"),
        ("2 1 / 2 / one", "line 3: 'one' is not a whole number"),
        ("2 1 1 / 2 5 / 1", "line 3: every neighbour needs a weight"),
        ("2 1 1 / 2 -5 / 1 -5", "line 2: -5 is negative"),
        ("2 1 10 3 / 1 1 1 2 / 1 1", "line 3: the header's fmt promises 3"),
        ("2 1 7", "line 1: expected a METIS header"),
        ("1000000000000 1", "line 1: 1,000,000,000,000 vertices are more than the limit"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_cause(file_of, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_graph(file_of(text, "g.graph"))
