"""Troughs, peaks and corners of a signal."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from controller.dsp.grid import Floats


class Rise(NamedTuple):
    """The indices of a trough and a later peak, and how far the peak stands above the trough."""

    trough: int
    peak: int
    height: float


class RiseFinder:
    """Follows the peak that stands highest above an earlier trough, as a signal grows.

    Dips on the way do not split a rise.
    """

    def __init__(self, start: int) -> None:
        """`start` is the index of the first value that will be given."""
        self.largest = Rise(start, start, 0.0)
        self._stop = start
        self._lowest, self._lowest_at = inf, start

    def extend(self, values: Iterable[float]) -> None:
        trough, peak, height = self.largest
        lowest, lowest_at, index = self._lowest, self._lowest_at, self._stop
        for value in values:
            if value < lowest:
                lowest, lowest_at = value, index
            elif value - lowest > height:
                trough, peak, height = lowest_at, index, value - lowest
            index += 1
        if peak != self.largest.peak:
            self.largest = Rise(trough, peak, height)
        self._lowest, self._lowest_at, self._stop = lowest, lowest_at, index


def corner(window: Floats, slope: float) -> int:
    """Where the signal turns from climbing slower than `slope` a sample to climbing faster.

    With a slope of zero this is the trough.
    """
    return int((window - slope * np.arange(len(window))).argmin())
