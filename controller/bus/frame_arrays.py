"""Packed frames as numpy arrays, for working on many at once."""

import numpy as np
import numpy.typing as npt

FRAME_FIELDS = np.dtype([("time_s", "<f8"), ("id", "<u4"), ("length", "u1"), ("data", "u1", 8)])
"""The layout of a `FRAME`."""
Frames = npt.NDArray[np.void]
