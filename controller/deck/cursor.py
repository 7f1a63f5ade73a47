"""The CoP for the screen: steady at rest, and quick enough to steer by.

The trail is smoothed, which makes it 30 ms late. The dot at its head is on a short leash to the
CoP of the last 20 ms. At rest the leash is slack, and the dot is as steady as the trail. In a
quick move the leash pulls the dot ahead of the trail. No result depends on the leash.
"""

from math import hypot, isnan, nan

import numpy as np

from controller.deck.loads import FORCE_FLOOR_N, cop_m
from controller.dsp.buffers import History
from controller.dsp.fir import kaiser_taps
from controller.dsp.grid import Block, Floats, samples

CURSOR_TAPS = kaiser_taps(12, 42)  # 13 taps: 30 ms late

_KEPT_S = 5.0
_QUICK_SAMPLES = samples(0.02)  # one cycle of 50 Hz hum, which the mean cancels
_LEASH_N_M = 1.5
"""The leash's length times the load: 2 mm for an adult. A lighter load's CoP is noisier."""


class Cursor:
    """It filters only when asked for a trail, so it costs little on a screen without one."""

    def __init__(self) -> None:
        self._stop: int | None = None
        self._loads = History(samples(_KEPT_S), 3)

    def feed(self, block: Block) -> None:
        if block.start != self._stop:
            self._loads = History(samples(_KEPT_S), 3)
        self._stop = block.stop
        self._loads.append(block.values)

    def trail_m(self, duration_s: float) -> Floats:
        """Rows of x and y, oldest first and NaN while unloaded. The last row is the dot."""
        loads = self._loads.latest(samples(duration_s) + len(CURSOR_TAPS) - 1)
        if len(loads) < len(CURSOR_TAPS):
            return np.empty((0, 2))
        smoothed = np.array([np.correlate(column, CURSOR_TAPS) for column in loads.T])
        trail_m = cop_m(smoothed.T)
        trail_m[-1] = _leashed_m(trail_m[-1], loads[-_QUICK_SAMPLES:])
        return trail_m

    def force_n(self, duration_s: float) -> float | None:
        """The mean force over the last `duration_s`, or None before the first sample."""
        force_n = self._loads.latest(samples(duration_s))[:, 0]
        return float(force_n.sum()) / len(force_n) if len(force_n) else None


def _leashed_m(smoothed_m: Floats, latest_loads: Floats) -> tuple[float, float]:
    """The point nearest to `smoothed_m` that is within the leash of the latest loads' CoP."""
    force_n, x_n_m, y_n_m = (latest_loads.sum(axis=0) / len(latest_loads)).tolist()
    if force_n < FORCE_FLOOR_N:
        return nan, nan
    quick_x_m, quick_y_m = x_n_m / force_n, y_n_m / force_n
    x_m, y_m = smoothed_m.tolist()
    if isnan(x_m):  # a foot has only just landed
        return quick_x_m, quick_y_m
    apart_m, leash_m = hypot(x_m - quick_x_m, y_m - quick_y_m), _LEASH_N_M / force_n
    if apart_m <= leash_m:
        return x_m, y_m
    share = leash_m / apart_m
    return quick_x_m + share * (x_m - quick_x_m), quick_y_m + share * (y_m - quick_y_m)
