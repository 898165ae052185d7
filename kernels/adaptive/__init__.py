"""Choose orderings with a trained perceptron."""

from kernels.adaptive.recommendation import Recommendation, recommend
from kernels.adaptive.registry import Registry
from kernels.adaptive.registry_files import default_registry, read_registry, write_registry

__all__ = [
    "Recommendation",
    "Registry",
    "default_registry",
    "read_registry",
    "recommend",
    "write_registry",
]
