"""Graphs and mappings in and out of files."""

from kernels.io.mapping import read_mapping, write_mapping
from kernels.io.read import FORMATS, LoadedGraph, load_graph, read_graph
from kernels.io.write import write_graph

__all__ = [
    "FORMATS",
    "LoadedGraph",
    "load_graph",
    "read_graph",
    "read_mapping",
    "write_graph",
    "write_mapping",
]
