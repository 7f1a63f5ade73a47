"""The two diagonals of the CoP, x + k·y and x − k·y, and the largest rise of each."""

from math import isnan

import numpy as np

from controller.dsp.grid import Floats
from controller.dsp.peaks import Rise, RiseFinder
from controller.gait.signals import Signals

LEAST_RISE_M = 0.16

# The real recordings score alike for weights from 2 to 5; narrow step-to gait needs the most.
SIDEWAYS_WEIGHT = 5.0
_SIGNS = (1, -1)


def diagonal_m(cop_m: Floats, sign: int) -> Floats:
    """The diagonal that rises as the CoP moves forward, or to the side of y with this sign."""
    return cop_m[:, 0] + sign * SIDEWAYS_WEIGHT * cop_m[:, 1]


class Diagonals:
    """Finds the rises within a window that moves along the 5 Hz CoP.

    It carries on from the window before, so it seldom needs to read a sample twice.
    """

    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self._start = self._stop = signals.start
        self._finders = {sign: RiseFinder(signals.start) for sign in _SIGNS}

    def move_to(self, start: int, stop: int) -> int | None:
        """Moves the window. Returns the index of its last sample without a CoP, if it has one."""
        if not start <= self._stop <= stop:
            self._restart(start)
        new_m = self._signals.coarse_cop_m(self._stop, stop)
        points_m = new_m.tolist()
        if isnan(sum([x_m for x_m, _ in points_m])):
            unloaded = self._stop + int(np.flatnonzero(np.isnan(new_m[:, 0]))[-1])
            self._restart(unloaded + 1)
            return unloaded
        for sign, finder in self._finders.items():
            weight = sign * SIDEWAYS_WEIGHT
            finder.extend([x_m + weight * y_m for x_m, y_m in points_m])
        self._start, self._stop = start, stop
        return None

    def rises(self) -> dict[int, Rise]:
        """Each diagonal's largest rise, by its sign and with indices into the window.

        A rise lower than `LEAST_RISE_M` is left out.
        """
        rises = {}
        for sign in _SIGNS:
            trough, peak, height_m = self._finders[sign].largest
            # Only a rise that began before the window can overstate what is within it.
            if height_m >= LEAST_RISE_M and trough < self._start:
                trough, peak, height_m = self._search_again(sign)
            if height_m >= LEAST_RISE_M:
                rises[sign] = Rise(trough - self._start, peak - self._start, height_m)
        return rises

    def _search_again(self, sign: int) -> Rise:
        finder = self._finders[sign] = RiseFinder(self._start)
        window_m = self._signals.coarse_cop_m(self._start, self._stop)
        finder.extend(diagonal_m(window_m, sign).tolist())
        return finder.largest

    def _restart(self, start: int) -> None:
        self._start = self._stop = start
        self._finders = {sign: RiseFinder(start) for sign in _SIGNS}
