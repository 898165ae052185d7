"""Community detection."""

from kernels.community.leiden import Communities, automatic_resolution, leiden
from kernels.community.quality import Features, features_of, modularity

__all__ = ["Communities", "Features", "automatic_resolution", "features_of", "leiden", "modularity"]
