"""The common time grid, and the blocks in which samples travel along it."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

RATE_HZ = 200

Floats = npt.NDArray[np.float64]
Integers = npt.NDArray[np.int64]


def samples(duration_s: float) -> int:
    """The nearest whole number of grid steps."""
    return round(duration_s * RATE_HZ)


class Block(NamedTuple):
    """Consecutive samples, one row each. Row 0 lies `start` grid steps after time zero.

    A gap is never filled: the next block simply starts later than this one stops.
    """

    start: int
    values: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    def pieces(self, most: int) -> list["Block"]:
        """The same samples, as blocks of at most this many rows."""
        if 0 < len(self.values) <= most:
            return [self]
        return [
            Block(self.start + offset, self.values[offset : offset + most])
            for offset in range(0, len(self.values), most)
        ]


def true_runs(mask: npt.NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The (start, stop) of each stretch in which `mask` holds."""
    count = np.count_nonzero(mask)
    if count == 0:
        return []
    if count == len(mask):
        return [(0, len(mask))]
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
