"""Graphs and mappings in and out of files."""

from kernels.io.interop import from_networkx, from_scipy, to_networkx, to_scipy
from kernels.io.limits import Limits
from kernels.io.mapping import read_mapping, write_mapping
from kernels.io.read import FORMATS, LoadedGraph, load_graph, read_graph
from kernels.io.write import write_graph

__all__ = [
    "FORMATS",
    "Limits",
    "LoadedGraph",
    "from_networkx",
    "from_scipy",
    "load_graph",
    "read_graph",
    "read_mapping",
    "to_networkx",
    "to_scipy",
    "write_graph",
    "write_mapping",
]
