"""Graphs to try before uploading one: big enough for order to matter, quick enough to wait for."""

from typing import NamedTuple


class Sample(NamedTuple):
    name: str
    note: str
    kind: str
    vertices: int


SAMPLES = (
    Sample("Sample social network", "A few hubs hold most edges", "rmat", 250_000),
    Sample("Sample communities", "Dense groups, loosely linked", "communities", 400_000),
    Sample("Sample 3D mesh", "As in a finite-element solver", "grid3d", 500_000),
)
