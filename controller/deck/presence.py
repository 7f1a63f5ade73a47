"""Notices who is on the deck: how heavy they are, and when they leave it."""

from array import array

import numpy as np

from controller.deck.loads import FORCE_FLOOR_N
from controller.dsp.grid import RATE_HZ, Block, samples, true_runs

_LONGEST_FLIGHT = samples(0.4)
_SHORTEST_VISIT = samples(1.0)  # a foot put on the deck and taken off again is no visit
_BIN_N, _BINS = 0.1, 40_000
_MOST_N = _BIN_N * (_BINS - 1)  # anything heavier counts in the last bin
_STEADY_SHARE = 0.1
_SHORTEST_MEAN = samples(5.0)


class Presence:
    """Follows the force on the deck. A runner's flight does not count as leaving it."""

    def __init__(self) -> None:
        self.absences_s: list[tuple[float, float | None]] = []
        """When the person left the deck and came back. The last has no end while they are away."""
        self.visited = False
        """Someone has been on the deck."""
        self._loaded = 0  # samples in the present stay
        self._loaded_until = 0
        self._stop = 0
        self._by_force = array("q", [0]) * _BINS  # how many samples had each force
        self._flown = 0  # samples with both feet in the air

    @property
    def weight_n(self) -> float | None:
        """The median of a steady load, or else the mean. None while it is too early to tell."""
        if not self.visited:
            return None
        by_force = np.asarray(self._by_force)
        below = by_force.cumsum()
        low, middle, high = _BIN_N * np.searchsorted(below, np.array([1, 2, 3]) / 4 * below[-1])
        if high - low <= _STEADY_SHARE * middle:
            return float(middle)
        total_n, count = _BIN_N * by_force @ np.arange(_BINS), below[-1] + self._flown
        return float(total_n / count) if count >= _SHORTEST_MEAN else None

    @property
    def away(self) -> bool:
        """Whether someone was on the deck and has left it."""
        return bool(self.absences_s) and self.absences_s[-1][1] is None

    def feed(self, block: Block) -> None:
        if block.start != self._stop:  # nothing is known of a gap
            self._loaded_until = block.start
        self._stop = block.stop
        forces_n = block.values[:, 0]
        for start, stop in true_runs(forces_n >= FORCE_FLOOR_N):
            self._unloaded_until(block.start + start)
            if self.away:
                self.absences_s[-1] = self.absences_s[-1][0], (block.start + start) / RATE_HZ
            if self._loaded:  # a flight is part of the mean
                self._flown += block.start + start - self._loaded_until
            self._loaded += stop - start
            for force_n in forces_n[start:stop].tolist():
                self._by_force[int(force_n / _BIN_N + 0.5) if force_n < _MOST_N else -1] += 1
            self._loaded_until = block.start + stop
            if self._loaded >= _SHORTEST_VISIT:
                self.visited = True
        self._unloaded_until(block.stop)

    def _unloaded_until(self, index: int) -> None:
        """Notes an absence, if the deck has been empty for too long by this sample."""
        if index - self._loaded_until > _LONGEST_FLIGHT:
            if self.visited and not self.away:
                self.absences_s.append((self._loaded_until / RATE_HZ, None))
            self._loaded = 0
