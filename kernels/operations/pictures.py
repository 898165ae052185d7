"""Adjacency pictures, binned here so that a graph of any size draws at once."""

import io
from collections.abc import Iterator

import numpy as np

from kernels.graph import Graph
from kernels.locality import adjacency_density
from kernels.operations.base import ArtifactKind, Workspace

PICTURE = ArtifactKind(".png", "image/png", "Adjacency picture")
HOW_TO_READ = (
    "Each dot is a block of the adjacency matrix, stronger where it holds more edges. "
    "The closer they keep to the diagonal, the more local the order."
)
_SIZE = 320
_INK = (79, 102, 241)  # shows on light and dark pages alike
_FAINTEST = 0.18


def save_picture(workspace: Workspace, stem: str, graph: Graph, threads: int | None) -> str:
    return workspace.save(PICTURE, stem, lambda: _png(graph, threads))


def _png(graph: Graph, threads: int | None) -> Iterator[bytes]:
    from PIL import Image  # commands without pictures need not pay for the import

    counts = adjacency_density(graph, _SIZE, threads)
    strength = np.log1p(counts) / np.log1p(max(1, counts.max()))
    opacity = np.where(counts > 0, _FAINTEST + (1 - _FAINTEST) * strength**1.3, 0)
    image = Image.fromarray(np.rint(255 * opacity).astype(np.uint8))
    image.putpalette(_INK * 256)
    png = io.BytesIO()
    image.save(png, "PNG", transparency=bytes(range(256)), compress_level=3)
    yield png.getvalue()
