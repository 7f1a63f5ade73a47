"""Linear interpolation of unevenly timed tracks onto the common grid."""

from bisect import bisect_right
from collections.abc import Sequence
from math import ceil, floor, inf

import numpy as np

from controller.dsp.grid import RATE_HZ, Block, Floats

LONGEST_BRIDGE_S = 0.057
"""The samples on either side of a 50 ms hole lie up to two sample periods further apart."""


_FEW_POINTS = 20  # a live poll brings about seven, for which plain Python is quicker than numpy


class Track:
    """One signal's samples that are still needed, and the holes between them.

    Single samples go into lists. Many at once stay an array, until `forget` has dropped most.
    """

    def __init__(self) -> None:
        self.times_s: list[float] = []
        self.values: list[float] = []
        self.holes_s: list[tuple[float, float]] = []
        self.latest_s = 0.0
        self._earlier: Floats | None = None  # a row of times and one of values, before the lists

    @property
    def first_s(self) -> float:
        """The time of the first sample that is held, or infinity if there is none."""
        if self._earlier is not None:
            return float(self._earlier[0, 0])
        return self.times_s[0] if self.times_s else inf

    def add(self, time_s: float, value: float) -> bool:
        """Adds a later sample. Returns whether it ends a hole that is too long to bridge."""
        hole = time_s - self.latest_s > LONGEST_BRIDGE_S
        if hole:
            self.holes_s.append((self.latest_s, time_s))
        self.times_s.append(time_s)
        self.values.append(value)
        self.latest_s = time_s
        return hole

    def extend(self, times_s: Floats, values: Floats) -> None:
        """Adds many later samples, of which none may follow a hole."""
        self._earlier = np.concatenate([self._as_array(), [times_s, values]], axis=1)
        self.times_s, self.values, self.latest_s = [], [], float(times_s[-1])

    def forget(self, before_s: float) -> None:
        """Drops the samples that interpolation from `before_s` on does not need."""
        if self._earlier is not None:
            samples = self._as_array()
            needless = max(0, bisect_right(samples[0], before_s) - 1)
            self.times_s, self.values = samples[:, needless:].tolist()
            self._earlier = None
        elif (needless := bisect_right(self.times_s, before_s) - 1) > 0:
            del self.times_s[:needless], self.values[:needless]
        if self.holes_s:
            self.holes_s = [hole for hole in self.holes_s if hole[1] > before_s]

    def at_many(self, points_s: Floats) -> Floats:
        """The signal at these times, by linear interpolation."""
        times_s, values = self._as_array()
        return np.asarray(np.interp(points_s, times_s, values))

    def at_few(self, points_s: list[float]) -> list[float]:
        """The same as `at_many`, in plain Python."""
        times_s, values, last = self.times_s, self.values, len(self.times_s) - 1
        if self._earlier is not None or last == 0:
            return [float(value) for value in self.at_many(np.array(points_s))]
        found = []
        for point_s in points_s:
            before = bisect_right(times_s, point_s, 1, last) - 1
            time_s, value = times_s[before], values[before]
            slope = (values[before + 1] - value) / (times_s[before + 1] - time_s)
            found.append(slope * (point_s - time_s) + value)
        return found

    def _as_array(self) -> Floats:
        """All the samples that are held, as a row of times and one of values."""
        latest = np.array([self.times_s, self.values], dtype=float)
        return latest if self._earlier is None else np.concatenate([self._earlier, latest], axis=1)


class Resampler:
    """Reads several tracks at the points of the grid, and leaves out their holes."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self._next = 0

    def drain(self) -> list[Block]:
        """Every grid point that all the tracks now cover, with one column for each track."""
        tracks, blocks = self._tracks, []
        reached_s = [track.latest_s for track in tracks]
        first_s = max([track.first_s for track in tracks])
        if first_s < inf:
            start = max(self._next, ceil(first_s * RATE_HZ))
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
        """The one block from `start` to `stop`, or none if that is no samples."""
        if stop <= start:
            return []
        if stop - start <= _FEW_POINTS:
            points_s = [index / RATE_HZ for index in range(start, stop)]
            columns = np.array([track.at_few(points_s) for track in self._tracks], dtype=float)
        else:
            grid_s = np.arange(start, stop) / RATE_HZ
            columns = np.array([track.at_many(grid_s) for track in self._tracks])
        return [Block(start, columns.T.copy())]
