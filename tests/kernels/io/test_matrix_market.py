import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import random_array

from kernels.errors import FileFormatError
from kernels.io import read_graph, to_scipy
from tests.kernels.helpers import arcs

BANNER = "%%MatrixMarket matrix coordinate"


@pytest.mark.parametrize("symmetric", [False, True])
def test_it_reads_what_scipy_writes(tmp_path, symmetric):
    matrix = random_array((60, 60), density=0.1, rng=np.random.default_rng(0))
    matrix = matrix + matrix.T if symmetric else matrix
    mmwrite(tmp_path / "m.mtx", matrix)
    graph = read_graph(tmp_path / "m.mtx")
    assert arcs(graph) == {at: value for at, value in matrix.todok().items() if at[0] != at[1]}
    assert (graph.directed, graph.weights_are_values) == (not symmetric, True)


def test_a_sloppy_symmetric_file_has_its_weight_both_ways(file_of):
    text = b"\n  %matrixMARKET Matrix Coordinate Integer Symmetric\n%\n\n  3 3 1\n\n 3 1 5\n"
    assert arcs(read_graph(file_of(text, "named.txt"))) == {(0, 2): 5, (2, 0): 5}


def test_a_rectangular_matrix_is_bipartite(file_of):
    graph = read_graph(file_of(f"{BANNER} pattern general / 2 3 2 / 1 1 / 2 3"))
    assert set(arcs(graph)) == {(0, 2), (2, 0), (1, 4), (4, 1)}
    assert graph.is_left.tolist() == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{BANNER} pattern general / 3 3 5 / 1 2", "line 2: it declares 5 entries, but 1 follow"),
        (f"{BANNER} pattern general / 3 2 1 / 1 3", "line 3: vertex '3' is outside 1 to 2"),
        (f"{BANNER} real general / 3 3 1 / 1 2", "line 3: expected two vertices and a weight"),
        (f"{BANNER} real symmetric / 3 2 0", "line 2: a symmetric matrix is square"),
        (f"{BANNER} real general / 3 3", "line 2: expected 'rows columns entries'"),
        (f"{BANNER} quaternion general", "line 1: 'quaternion' should be one of"),
        (f"{BANNER} real general / {10**12} {10**12} 0", "more than the limit"),
        ("%%MatrixMarket vector array real general", "expected 'matrix coordinate' or"),
        ("3 3 1 / 1 2", "line 1: expected a banner"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_cause(file_of, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_graph(file_of(text, "m.mtx"))


@pytest.mark.parametrize("is_dense", [False, True])
@pytest.mark.parametrize("sign", [0, 1, -1])
def test_the_whole_matrix_survives_with_its_diagonal(tmp_path, is_dense, sign):
    matrix = random_array((20, 20), density=0.3, rng=np.random.default_rng(0))
    matrix = matrix + sign * matrix.T
    mmwrite(tmp_path / "m.mtx", matrix.toarray() if is_dense else matrix)
    assert ("general", "symmetric", "skew-")[sign] in (tmp_path / "m.mtx").read_text()
    np.testing.assert_array_equal(
        to_scipy(read_graph(tmp_path / "m.mtx")).toarray(), matrix.toarray()
    )
