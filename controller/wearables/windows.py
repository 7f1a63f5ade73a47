"""Unevenly timed readings, as overlapping windows on the common grid."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np
import scipy

from controller.dsp.buffers import History
from controller.dsp.grid import RATE_HZ, Floats, samples

LONGEST_GAP_S = 0.25
"""Nothing is measured across a longer silence."""


def load_filters() -> None:
    """Load SciPy's slow parts now, so that a live exercise does not stall at its first reading.

    Otherwise they load when first used, which spares every other command nearly half a second.
    """
    import_module("scipy.ndimage")
    import_module("scipy.linalg")


def is_gap(before_s: float, after_s: float) -> bool:
    return after_s - before_s > LONGEST_GAP_S + 1e-9


def smooth(values: Floats, sigma_s: float, order: int = 0, rate_hz: float = RATE_HZ) -> Floats:
    """A Gaussian filter down the rows, without delay. Order 1 gives the slope per second."""
    weights = _gaussian(sigma_s * rate_hz, order)
    smoothed = scipy.ndimage.convolve1d(values, weights, axis=0, mode="nearest")
    return np.asarray(smoothed * rate_hz**order, dtype=np.float64)


@cache
def _gaussian(sigma: float, order: int) -> Floats:
    """The weights of SciPy's Gaussian filter, which it would work out anew for every window."""
    radius = int(4 * sigma + 0.5)  # where SciPy cuts the curve off
    impulse = np.zeros(2 * radius + 1)
    impulse[radius] = 1
    return np.asarray(scipy.ndimage.gaussian_filter1d(impulse, sigma, order=order, mode="constant"))


class Window(NamedTuple):
    """The latest part of one unbroken stretch of readings."""

    start: int
    """The first row's place on the grid."""
    values: Floats
    opens: bool
    """True for the first window of a stretch."""
    closes: bool
    """True for the last window of a stretch, after which nothing is gained by waiting."""

    def time_s(self, row: float) -> float:
        return float((self.start + row) / RATE_HZ)


class Windows:
    """Cuts windows at fixed times, so that no result depends on how readings were batched."""

    def __init__(self, length_s: float, hop_s: float, columns: int) -> None:
        self._length, self._hop, self._columns = samples(length_s), samples(hop_s), columns
        self._history: History | None = None
        self._opens = True
        self._rows: list[tuple[float, ...]] = []

    def add(self, time_s: float, values: Sequence[float]) -> Iterator[Window]:
        """Take a reading, and yield the windows that it completes.

        A reading that is short, out of order or not a number counts as missing.
        """
        row = (time_s, *values[: self._columns])
        if len(values) < self._columns or not math.isfinite(sum(row)):
            return
        if self._rows and time_s <= self._rows[-1][0]:
            return
        if self._rows and is_gap(self._rows[-1][0], time_s):
            yield from self.close()
        if self._history is None:
            self._history = History(self._length, self._columns, math.ceil(time_s * RATE_HZ))
            self._opens = True
        self._rows.append(row)
        while self._history.stop + self._hop - 1 <= time_s * RATE_HZ:
            yield self._advance(self._history, self._hop, closes=False)

    def close(self) -> Iterator[Window]:
        """End the present stretch, and yield its last window."""
        if self._history is not None:
            rest = math.floor(self._rows[-1][0] * RATE_HZ) + 1 - self._history.stop
            if not self._opens:
                yield self._advance(self._history, max(0, rest), closes=True)
            self._history, self._rows = None, []

    def _advance(self, history: History, count: int, closes: bool) -> Window:
        times_s, *columns = np.array(self._rows).T
        grid_s = np.arange(history.stop, history.stop + count) / RATE_HZ
        history.append(np.column_stack([np.interp(grid_s, times_s, c) for c in columns]))
        del self._rows[: max(0, int(np.searchsorted(times_s, history.stop / RATE_HZ)) - 1)]
        values = history.latest(self._length)
        window = Window(history.stop - len(values), values, self._opens, closes)
        self._opens = False
        return window
