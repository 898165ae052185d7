import networkx as nx
import numpy as np
import pytest

from kernels.errors import FileFormatError
from kernels.io import write_mapping
from kernels.locality import measure_locality
from kernels.reorder import find_order, reorder_graph
from tests.kernels.helpers import graph_of

PATH = graph_of(nx.utils.pairwise([3, 0, 4, 1, 5, 2]))


@pytest.mark.parametrize("name", ["m.lo", "m.so", "a+b:c.lo.gz"])
@pytest.mark.parametrize("chain", ["13:{}", "random+13:{}", "13:{}+0"])
def test_a_saved_mapping_gives_its_order_again(tmp_path, name, chain):
    order = find_order(PATH, "rcm")
    write_mapping(order, tmp_path / name)
    result = reorder_graph(PATH, chain.format(tmp_path / name))
    assert result.new_to_old.tolist() == order.tolist()
    assert measure_locality(result.graph).bandwidth == 1


def test_a_binary_mapping_may_begin_like_a_gzip_file(tmp_path):
    order = np.roll(np.arange(40_000, dtype=np.int32), -0x8B1F)
    write_mapping(order, tmp_path / "m.so")
    assert find_order(graph_of([], 40_000), f"13:{tmp_path}/m.so").tolist() == order.tolist()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.lo", "0 / 1 / 2", "3 entries, but the graph has 6 vertices"),
        ("m.lo", "0 / # note / 1 / 2 / 1 / 4 / 5", "line 5: vertex 1 appears twice"),
        ("m.lo", "1 / 2 / 3 / 4 / 5 / 6", "line 6: vertex 6 is outside 0 to 5"),
        ("m.lo", "0 / 1 2", "line 2: expected one number, but found 2"),
        ("m.lo", "0 / one", "line 2: 'one' is not a whole number"),
        ("m.so", bytes(24), "entry 1: vertex 0 appears twice"),
        ("m.so", bytes(7), "7 bytes are not a whole number of int32"),
    ],
)
def test_what_is_not_a_permutation_is_refused(file_of, name, content, message):
    with pytest.raises(FileFormatError, match=message):
        find_order(PATH, f"13:{file_of(content, name)}")
