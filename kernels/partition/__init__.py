"""Multilevel graph partitioning."""

from kernels.partition.driver import Partition, partition
from kernels.partition.presets import PRESETS
from kernels.partition.quality import Quality, score_partition

__all__ = ["PRESETS", "Partition", "Quality", "partition", "score_partition"]
