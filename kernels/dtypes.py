"""Names for the array types that the kernels exchange."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Float32s = NDArray[np.float32]
Float64s = NDArray[np.float64]
Bools = NDArray[np.bool_]
Labels = NDArray[Any]  # int64, or StringDType for text

MAX_VERTICES = 2**31 - 2
