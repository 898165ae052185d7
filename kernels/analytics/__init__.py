"""Centralities and statistics. All ignore weights, and follow NetworkX's conventions."""

from kernels.analytics.paths import betweenness, closeness, diameter, harmonic, sampling_error
from kernels.analytics.spectral import eigenvector, katz, pagerank, spectral_radius
from kernels.analytics.structure import (
    assortativity,
    clustering,
    components,
    degree,
    density,
    largest_component,
)

__all__ = [
    "assortativity",
    "betweenness",
    "closeness",
    "clustering",
    "components",
    "degree",
    "density",
    "diameter",
    "eigenvector",
    "harmonic",
    "katz",
    "largest_component",
    "pagerank",
    "sampling_error",
    "spectral_radius",
]
