"""Linear interpolation of unevenly timed tracks onto the common grid."""

from bisect import bisect_right
from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from controller.dsp.grid import RATE_HZ, Block

LONGEST_BRIDGE_S = 0.057
"""The samples on either side of a 50 ms hole lie up to two sample periods further apart."""


class Track:
    """One signal's samples that are still needed, and the holes between them."""

    def __init__(self) -> None:
        self.times_s: list[float] = []
        self.values: list[float] = []
        self.holes_s: list[tuple[float, float]] = []
        self.latest_s = 0.0

    def add(self, time_s: float, value: float) -> bool:
        """Adds a later sample. Returns whether it ends a hole that is too long to bridge."""
        hole = time_s - self.latest_s > LONGEST_BRIDGE_S
        if hole:
            self.holes_s.append((self.latest_s, time_s))
        self.times_s.append(time_s)
        self.values.append(value)
        self.latest_s = time_s
        return hole

    def extend(self, times_s: list[float], values: list[float]) -> None:
        """Adds later samples, of which none may follow a hole."""
        self.times_s += times_s
        self.values += values
        self.latest_s = times_s[-1]

    def forget(self, before_s: float) -> None:
        """Drops the samples that interpolation from `before_s` on does not need."""
        needless = bisect_right(self.times_s, before_s) - 1
        if needless > 0:
            del self.times_s[:needless], self.values[:needless]
        if self.holes_s:
            self.holes_s = [hole for hole in self.holes_s if hole[1] > before_s]


class Resampler:
    """Reads several tracks at the points of the grid, and leaves out their holes."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self._next = 0

    def drain(self) -> list[Block]:
        """Every grid point that all the tracks now cover, with one column for each track."""
        tracks, blocks = self._tracks, []
        reached_s = [track.latest_s for track in tracks]
        firsts_s = [track.times_s[0] for track in tracks if track.times_s]
        if len(firsts_s) == len(tracks):
            start = max(self._next, ceil(max(firsts_s) * RATE_HZ))
            stop = floor(min(reached_s) * RATE_HZ) + 1
            for opens_s, closes_s in sorted([hole for track in tracks for hole in track.holes_s]):
                blocks += self._interpolate(start, min(stop, floor(opens_s * RATE_HZ) + 1))
                start = max(start, ceil(closes_s * RATE_HZ))
            blocks += self._interpolate(start, stop)
            self._next = max(self._next, stop)
        # A track that is a second behind is in a hole, so the others need not be kept for it.
        needed_s = max(min(reached_s), max(reached_s) - 1.0)
        for track in tracks:
            track.forget(needed_s)
        return blocks

    def _interpolate(self, start: int, stop: int) -> list[Block]:
        if stop <= start:
            return []
        grid_s = np.arange(start, stop, dtype=float) / RATE_HZ
        values = np.empty((stop - start, len(self._tracks)))
        for column, track in enumerate(self._tracks):
            # np.interp would convert the lists too, but takes twice as long over it.
            times_s, known = np.fromiter(track.times_s, float), np.fromiter(track.values, float)
            values[:, column] = np.interp(grid_s, times_s, known)
        return [Block(start, values)]
