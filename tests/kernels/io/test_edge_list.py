import bz2
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernels.errors import FileFormatError
from kernels.io import load_graph, read_graph, source
from tests.kernels.helpers import arcs, edge_set, same_at_any_thread_count

PATH = {frozenset(edge) for edge in [(10, 20), (20, 30), (30, 40)]}
CLEAN = "10 20\n20 30\n30 40\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.strip().encode(),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        *(CLEAN.replace(" ", between).encode() for between in ["\t", ",", ";", " , ", "  ", "|"]),
        gzip.compress(CLEAN.encode(), mtime=0),  # a time would make the id differ between processes
        *(module.compress(CLEAN.encode()) for module in (bz2, lzma)),
        b"# caf\xe9\n\n  10 20 # first\n% aside\n20\t30\n\n30 40  \n",
        b"10.0,20.0\n20.0,30.0\n,\n30.0,40.0\n",
        b'"10","20"\n"20","30"\n"30","40"\n',
        b"a,b\n10,20\n20,30\n30,40\n",
        b"Id,Target,Source\n1,20,10\n2,30,20\n3,40,30\n",
        b"4 3\n10\t20\n20\t30\n30\t40\n",
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode() + b"\x1a",
        b"My roads\n" + CLEAN.encode(),
        b"Roads, 2024;;\n;;\nSOURCE;TARGET;Year\n10;20;1999\n;;\n20;30;1999\n30;40;2001\n",
        b"Export of,May\nFrom Node,To Node\n10,20\n20,30\n30,40\n",
        b"sep=;\n10,0;20,0\n20,0;30,0\n30,0;40,0\n",
        b",u,v\n0,10,20\n1,20,30\n2,30,40\n",
        b",10,20\n,20,30\n,30,40\n",
        b"10,20,\n20,30,\n30,40,\n",
        b'note,src,dst\nfirst one,10,20\n"a, 1, 2",20,30\n,30,40\n',
        b"source,target\n10,20\nsource,target\n20,30\n30,40\n",
        b"1.000000000000000000e+01 2e+01\n2.0e+01 3.0e+01\n3.0e+01 4.0e+01\n",
        b"% sym unweighted\n10 20 1 946684800\n20 30 1 946684801\n30 40 1 946684802\n",
        b"4 4 3\n10 20\n20 30\n30 40\n",
    ],
)
def test_one_graph_in_many_dresses(file_of, content):
    graph = read_graph(file_of(content))
    assert (edge_set(graph), graph.weights, graph.directed) == (PATH, None, False)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("7 9000000000000", [7, 9000000000000]),
        ("5 -2147483648 / 2147483647 5", [-2147483648, 5, 2147483647]),
        ("30 10 / 10 20", [10, 20, 30]),
        ("ann bob / bob 007 / 007 7", ["ann", "bob", "007", "7"]),
        ("1 2 / 2 007 / 007 7", ["1", "2", "007", "7"]),
        ("1 99999999999999999999", ["1", "99999999999999999999"]),
        ('"Ann Lee",Zoë / Zoë,=1+1', ["Ann Lee", "Zoë", "=1+1"]),
    ],
)
def test_labels_are_kept(file_of, text, labels):
    assert read_graph(file_of(text)).labels.tolist() == labels


def test_a_first_row_that_does_not_count_the_rest_is_an_edge(file_of):
    assert read_graph(file_of("1 2 / 2 3 / 3 1")).n_edges == 3


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("3 2 / 0 1 / 1 2", "Line 1 gives the counts"),
        ("1 1 / 1 2", "Dropped 1 self-loop."),
        ("1 2 / 2 1 / 1 2 / 5 6", "Merged 2 repeated edges"),
        ("1 2 / 2 3 / 3 x", "'x' on line 3 is not a plain whole number"),
        ("1 2 0.5 1999 / 2 3 0.5 2000", "Ignored 1 further column"),
        ("# Directed graph / 5 6 / 6 5", "read as undirected"),
    ],
)
def test_it_says_what_it_did(file_of, text, notice):
    assert any(notice in said for said in load_graph(file_of(text)).notices)


def test_gap_files_keep_ids_and_direction(file_of):
    path = file_of("0 3 7 / 3 1 2", "graph.wel")
    assert arcs(read_graph(path)) == {(0, 3): 7, (3, 1): 2}
    assert (read_graph(path).n_vertices, read_graph(path, directed=False).n_arcs) == (4, 4)


def test_konects_header_has_its_meaning(file_of):
    assert read_graph(file_of("% asym unweighted / 5 6")).directed
    graph = read_graph(file_of("% bip unweighted / 1 1 / 2 1 / 2 5"))
    assert graph.labels.tolist() == [1, 2, 1, 5]
    assert graph.is_left.tolist() == [True, True, False, False]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.integers(0, 17))
def test_weights_are_parsed_as_python_parses_them(file_of, weights, digits):
    texts = (
        [repr(weight) for weight in weights]
        + [f"{w % 1e6:.{digits}f}" for w in weights]
        + ["2"]
        + [f"{w % 1:.{digits}e}" for w in weights]
        + [f"{w % 1e19:.0f}e{digits - 9}" for w in weights]
    )
    lines = " / ".join(f"0 {i + 1} {text}" for i, text in enumerate(texts))
    assert read_graph(file_of(lines, "g.wel")).weights.tolist() == list(map(float, texts))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.txt", "1 2 / 2 3 / 4", "line 3: expected two vertices, but found 1"),
        (
            "g.txt",
            "1 2 / # note / 2 3 / 3 4 5",
            "line 4: it has 3 fields where the first row has 2",
        ),
        ("g.txt", "1 2 1.5 / 2 3 heavy", "line 2: the weight 'heavy' is not a finite number"),
        ("g.txt", "1 2 1.5 / 2 3 inf", "line 2: the weight 'inf'"),
        ("g.txt", "1 2 / 1 3 / 3 4 5", "line 3: expected only two vertices, but '5'"),
        ("g.wel", "1 2 1.5 / 2 3", "line 2: expected two vertices and a weight"),
        ("g.txt", "9 9 9 / 1 2 / 2 3", "line 1: it has 3 fields, but the next line has 2"),
        ("g.txt", "ann bob / bob / cy di", "line 2: expected 2 fields, but found 1"),
        ("g.txt", "1 2 1,234 / 2 3 2,500", "line 1: the comma in '1,234' may mark decimals or"),
        ("g.csv", "1;2;0,5 / 2;3;0.25", "line 2: the weight '0.25' is not .* a decimal comma"),
        ("g.txt", "Roads 2024 / 1 2 / 2 3 / 3 4 / 4 5 / 5 6", "line 1: 'Roads' stands above num"),
        ("g.csv", 'source,target / a,"b / c",d', "line 2: expected 2 fields, but found 3"),
        ("g.csv", "source,target / a,b / Lee, Ann,c", "line 3: expected 2 fields, but found 3"),
        ("g.tsv", "1\t2\t3 / 4\t\t6 / 7\t8\t9", "line 2: a vertex's label is empty"),
        ("g.el", "0 1 / 1 x", "line 2: 'x' is not a whole number"),
        ("g.el", "0 1 / 1 -4", "line 2: vertex '-4' is outside 0 to"),
        ("g.el", "0 9000000000000", "line 1: vertex '9000000000000' is outside"),
        ("g.txt", b"", "holds no edges"),
        ("g.txt", b"\x89PNG\r\n\x1a\n\0\0", "binary data"),
        ("g.txt.gz", gzip.compress(CLEAN.encode(), mtime=0)[:-9], "compressed data is damaged"),
        ("g.json", "{}", "neither nodes and links nor edges"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_cause(file_of, name, content, message):
    with pytest.raises(FileFormatError, match=f"{name}.*{message}"):
        read_graph(file_of(content, name))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(FileFormatError, match=r"nothing\.txt: No such file"):
        read_graph(tmp_path / "nothing.txt")
    with pytest.raises(FileFormatError, match="folder"):
        read_graph(tmp_path)


def test_blocks_and_threads_change_neither_the_graph_nor_the_line_blamed(file_of, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 400_001)
    edges = np.random.default_rng(0).integers(0, 50_000, (150_000, 2)).tolist()
    text = "".join(f"{u} {v}\r\n" + "#\r\n" * (u % 9 == 0) for u, v in edges)
    path = file_of(text.encode())
    same_at_any_thread_count(lambda threads: read_graph(path, threads=threads).indices)
    assert edge_set(read_graph(path)) == {frozenset(edge) for edge in edges if edge[0] != edge[1]}
    with pytest.raises(FileFormatError) as caught:
        read_graph(file_of(f"{text}5\r\n{text}6".encode()), threads=3)
    assert caught.value.line == text.count("\n") + 1


def test_long_decimals_round_as_pythons_do(file_of):
    chance = np.random.default_rng(0)
    texts = [
        repr(x)
        for x in (chance.normal(size=20_000) * 10.0 ** chance.integers(-9, 9, 20_000)).tolist()
    ]
    texts += [
        "9007199254740993.0",
        "4503599627370497.5",
        "0.0000",
        "00.5",
        "0.00000000000000000000000123",
    ]
    lines = " / ".join(f"0 {i + 1} {text}" for i, text in enumerate(texts))
    assert read_graph(file_of(lines, "g.wel")).weights.tolist() == list(map(float, texts))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1;2;0,5 / 2;3;1234,5", {}),
        ("1\t2\t0,5 / 2\t3\t1.234,5", {}),
        ("1 2 0,5 / 2 3 1234,5", {}),
        ('1,2,"0,5" / 2,3,"1234,5"', {}),
        ('1,2,0.5 / 2,3,"1,234.5"', {}),
        ("1;2;0,500 / 2;3;1\xa0234,500", {}),
        ("time,Weight,to,from / 9,0.5,2,1 / 9,1234.5,3,2", {}),
        ("9 1 2 0.5 / 9 2 3 1234.5", {"columns": "2,3,4"}),
        ("a,b,c,d / 1,2,7,0.5 / 2,3,7,1234.5", {"columns": "A, b, d"}),
        ("7 7 7 / 1:2:0.5 / 2:3:1234.5", {"skip_lines": 1, "delimiter": ":"}),
        ("5 6 7 / 1 2 0.5 / 2 3 1234.5", {"header": True}),
    ],
)
def test_one_weighted_graph_in_many_dresses(file_of, text, options):
    graph = read_graph(file_of(text), directed=True, **options)
    assert arcs(graph, labelled=True) == {(1, 2): 0.5, (2, 3): 1234.5}


def test_options_settle_what_is_ambiguous(file_of):
    path = file_of("1 2 1,234 / 2 3 2,500")
    found = [read_graph(path, decimal=mark).weights[0] for mark in ("comma", "point")]
    assert (found, read_graph(path, unweighted=True).weights) == ([1.234, 1234], None)
    assert read_graph(file_of("3 2 / 0 1 / 1 2"), header=False).n_edges == 3
    assert (
        "no use for columns"
        in load_graph(file_of("2 1 / 2 / 1", "g.graph"), columns="1,2").notices[0]
    )


def test_a_code_page_is_guessed_aloud_or_given(file_of):
    loaded = load_graph(file_of("Zoë,Œuvre\nŒuvre,b\n".encode("cp1252")))
    assert loaded.graph.labels.tolist() == ["Zoë", "Œuvre", "b"]
    assert "read as Windows-1252" in loaded.notices[0]
    path = file_of("東京 大阪\n".encode("shift_jis"))
    assert read_graph(path, encoding="shift_jis").labels.tolist() == ["東京", "大阪"]


def test_gephis_types_may_be_mixed(file_of):
    graph = read_graph(file_of("Source,Target,Type / a,b,Undirected / b,c,Directed"))
    assert set(arcs(graph, labelled=True)) == {("a", "b"), ("b", "a"), ("b", "c")}


def test_the_account_says_how_it_was_read(file_of):
    account = load_graph(file_of("Weight;Source;Target / 2;1;1 / 3;1;2 / 4;2;1")).account
    assert account == {
        "Format": "Edge list",
        "Direction": "Undirected",
        "Weights": "On the edges",
        "Separator": "Semicolon",
        "Header": "Line 1",
        "Columns": "Source: 2 (Source), target: 3 (Target), weight: 1 (Weight)",
        "Self-loops dropped": "1",
        "Repeated edges merged": "1",
    }
