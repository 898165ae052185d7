import gzip
import io
import random
import tarfile
import tracemalloc
import zipfile

import networkx as nx
import pytest

from kernels.errors import FileFormatError, InputError
from kernels.graph import Graph
from kernels.io import Limits, load_graph, read_graph, write_graph
from tests.kernels.helpers import graph_of, to_networkx
from tests.kernels.io.test_other_formats import GRAPHML, workbook

MATRIX = b"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"


def packed(kind, files):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    else:
        with tarfile.open(fileobj=buffer, mode=f"w:{kind}") as archive:
            for name, content in files.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["zip", "", "gz", "bz2", "xz"])
@pytest.mark.parametrize(
    "files",
    [
        {"m/m_b.mtx": b"x", "m/m.mtx": MATRIX, "m/m_notes.txt": b"x"},
        {
            "g/README.g": b"x",
            "g/meta.g": b"x",
            "g/ent.g.name": b"x",
            "g/out.g": b"% sym\n1 2\n2 3\n",
        },
        {
            "readme.html": b"x",
            "__MACOSX/._g.txt.gz": b"x",
            "g.txt.gz": gzip.compress(b"1 2\n2 3\n"),
        },
    ],
)
def test_the_graph_is_found_in_an_archive(file_of, kind, files):
    loaded = load_graph(file_of(packed(kind, files), "download"))
    assert (loaded.graph.labels.tolist(), loaded.graph.n_edges) == ([1, 2, 3], 2)
    assert loaded.account["From the archive"] in files


def test_several_graphs_need_a_choice_and_errors_name_the_member(file_of):
    path = file_of(packed("zip", {"a.txt": b"1 2\n", "d/b.el": b"1 x\n"}), "two.zip")
    assert read_graph(path, member="a.txt").n_edges == 1
    for member, message in (
        (None, "set member to 'a.txt' or 'd/b.el'"),
        ("b.el", "zip: d/b.el, line 1"),
    ):
        with pytest.raises(FileFormatError, match=message):
            read_graph(path, member=member)


def test_no_path_or_link_in_an_archive_is_followed(file_of, tmp_path):
    target = tmp_path / "elsewhere.txt"
    assert read_graph(file_of(packed("gz", {str(target): b"1 2\n"}), "a.tgz")).n_edges == 1
    assert not target.exists()
    with tarfile.open(tmp_path / "link.tar", "w") as archive:
        link = tarfile.TarInfo("g.txt")
        link.type, link.linkname = tarfile.SYMTYPE, str(file_of("1 2"))
        archive.addfile(link)
    with pytest.raises(FileFormatError, match="holds no files"):
        read_graph(tmp_path / "link.tar")


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        (f"*Vertices {10**12}", {}, "vertices are more than the limit of 1,000,000,000"),
        (f"p sp {10**12} 0", {}, "vertices are more than the limit"),
        (f"p sp 5 {10**12}", {}, "edges are more than the limit"),
        ("1 2 / 3 4", {"vertices": 3}, "4 vertices are more than the limit of 3"),
        ("1 2 / 3 4", {"edges": 1}, "2 edges are more than the limit of 1"),
        ("a b / c d", {"edges": 1}, "2 edges are more than the limit of 1"),
        (
            "1 2 / 3 " + "4" * 500,
            {"line_bytes": 100},
            "a line is longer than the limit of 100 bytes",
        ),
        (
            gzip.compress(b"1 2\n" * 10**6),
            {"inflated_bytes": 1 << 20},
            "inflates past the limit of 1 MiB",
        ),
        (packed("zip", {"g": b"1 2\n" * 10**6}), {"inflated_bytes": 1 << 20}, "inflates past"),
        (packed("gz", {"g": b"1 2\n" * 10**6}), {"inflated_bytes": 1 << 20}, "inflates past"),
        (GRAPHML.format("<a>" * 10**5), {}, "nested deeper than the limit of 64"),
        ("graph [" + " a [" * 10**4, {}, "nested deeper than the limit of 64"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', {}, "declares XML entities"),
    ],
    # A gzip file begins with the time, which would make the id differ between processes.
    ids=lambda value: "packed" if isinstance(value, bytes) else str(value)[:20],
)
def test_past_a_limit_comes_a_refusal_in_little_memory(file_of, content, limits, message):
    path = file_of(content)
    tracemalloc.start()
    try:
        with pytest.raises(FileFormatError, match=message):
            read_graph(path, limits=Limits(**limits))
        assert tracemalloc.get_traced_memory()[1] < 30 << 20
    finally:
        tracemalloc.stop()


def test_by_default_a_bomb_is_refused_and_the_environment_sets_limits(file_of, monkeypatch):
    assert Limits().most_inflated(1 << 20) == 256 << 20
    assert Limits().most_inflated(500 << 20) > 4 << 30
    monkeypatch.setenv("GRAPHBREW_MAX_VERTICES", "1")
    with pytest.raises(FileFormatError, match="limit of 1"):
        read_graph(file_of("1 2"))
    monkeypatch.setenv("GRAPHBREW_MAX_VERTICES", "many")
    with pytest.raises(InputError, match="GRAPHBREW_MAX_VERTICES must be a whole number"):
        read_graph(file_of("1 2"))


def clean_file(path):
    graph = graph_of([(0, 1), (1, 2), (2, 3), (0, 3)], weights=[2, 3, 4, 5])
    texts = {
        ".gr": b"c x\np sp 3 2\na 1 2 5\na 2 3 1e3\n",
        ".mesh": b"2\n1 2 3\n2 3 4\n",
        ".tsv": 'Title\nsource\ttarget\tweight\nZoë\t"b c"\t0,5\nb\tZoë\t2\n'.encode(),
        ".zip": packed("zip", {"g.mtx": MATRIX}),
        ".tar": packed("", {"g.mtx": MATRIX})[:1024],
    }
    if writer := {".gml": nx.write_gml, ".graphml": nx.write_graphml, ".net": nx.write_pajek}.get(
        path.suffix
    ):
        writer(to_networkx(graph), path)
    elif path.suffix == ".xlsx":
        workbook(path, Edges=[[1, 2]])
    elif path.suffix in texts:
        path.write_bytes(texts[path.suffix])
    else:
        write_graph(graph, path)
    return path.read_bytes()


@pytest.mark.parametrize(
    "suffix",
    [
        "txt",
        "csv",
        "tsv",
        "wel",
        "mtx",
        "graph",
        "mesh",
        "gr",
        "wsg",
        "net",
        "gml",
        "graphml",
        "npz",
        "xlsx",
        "zip",
        "tar",
    ],
)
def test_a_damaged_file_gives_a_valid_graph_or_our_error(tmp_path, suffix):
    path, chance, outcomes = tmp_path / f"g.{suffix}", random.Random(suffix), set()
    clean = clean_file(path)
    for _ in range(60 if suffix == "xlsx" else 300):
        damaged = bytearray(clean)
        for _ in range(chance.randint(1, 3)):
            at, size = chance.randrange(len(damaged)), chance.randint(0, 2)
            replaced = (
                size if b"\0" in clean else chance.randint(0, 2)
            )  # binary files keep their length
            damaged[at : at + replaced] = chance.choices(b'019 \t\n\r-.,e%"x\xff\x0b\0[*<', k=size)
        path.write_bytes(damaged)
        try:
            graph = read_graph(path, limits=Limits(vertices=10**5))
        except FileFormatError:
            outcomes.add("refused")
        else:
            Graph(graph.indptr, graph.indices, directed=graph.directed, weights=graph.weights)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
