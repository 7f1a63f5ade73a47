"""Places a free-running node's samples in time."""

from math import copysign

import numpy as np

from controller.bus.protocol import SAMPLE_RATE_HZ
from controller.dsp.grid import Floats

LATEST_S = 0.05
"""A frame that is this late or early does not simply carry on its node's sequence."""

_SHORTEST_PERIOD_S = 1 / (SAMPLE_RATE_HZ * 1.03)
_LONGEST_PERIOD_S = 1 / (SAMPLE_RATE_HZ * 0.97)
_MOST_JITTER_S = 0.002  # less than a period, so that time never runs backward
_LEAST_JITTER_S = -_MOST_JITTER_S
_MEMORY = 600

# With these gains, the recursion below is the least-squares line through the n samples so far.
_GAINS = [(2 * (2 * n - 1) / (n * (n + 1)), 6 / (n * (n + 1))) for n in range(2, _MEMORY)]
_PHASE_GAIN, _PERIOD_GAIN = _GAINS[-1]


class NodeClock:
    """A running regression of arrival time on sequence number, over the last few seconds.

    Frames arrive late by a varying amount, but a node converts at a steady rate.
    """

    def __init__(self, time_s: float) -> None:
        self.time_s = time_s
        """When the latest sample was taken."""
        self.period_s = 1 / SAMPLE_RATE_HZ
        self.settled = False
        """Its memory is full, so its gains no longer change."""
        self._ticks = 0

    def expected_s(self, steps: int) -> float:
        """When the sample is due whose sequence number is `steps` more than the latest one's."""
        return self.time_s + steps * self.period_s

    def tick(self, steps: int, late_s: float) -> float:
        """The time of the sample `steps` on, which arrived `late_s` after it was expected."""
        if not _LEAST_JITTER_S < late_s < _MOST_JITTER_S:
            late_s = copysign(_MOST_JITTER_S, late_s)
        if self.settled:
            phase_gain, period_gain = _PHASE_GAIN, _PERIOD_GAIN
        else:
            phase_gain, period_gain = _GAINS[self._ticks]
            self._ticks += 1
            self.settled = self._ticks == len(_GAINS)
        self.time_s += steps * self.period_s + phase_gain * late_s
        period_s = self.period_s + period_gain * late_s / steps
        if _SHORTEST_PERIOD_S < period_s < _LONGEST_PERIOD_S:
            self.period_s = period_s
        return self.time_s

    def tick_if_punctual(self, arrival_s: float) -> bool:
        """Does `tick` for the very next sample if nothing is unusual. Returns whether it did."""
        time_s, period_s = self.time_s, self.period_s
        late_s = arrival_s - (time_s + period_s)
        next_period_s = period_s + _PERIOD_GAIN * late_s
        if (
            self.settled
            and late_s > _LEAST_JITTER_S
            and late_s < _MOST_JITTER_S
            and next_period_s > _SHORTEST_PERIOD_S
            and next_period_s < _LONGEST_PERIOD_S
        ):
            self.time_s, self.period_s = time_s + (period_s + _PHASE_GAIN * late_s), next_period_s
            return True
        return False

    def tick_many(self, all_steps: Floats, arrivals_s: Floats) -> Floats | None:
        """Does what `tick` would do for each frame, to the last bit, and returns the times.

        Returns None, with the clock unchanged, if it has not settled or a frame is `LATEST_S` off.
        """
        if not self.settled:
            return None
        time_s, period_s, times_s = self.time_s, self.period_s, []
        # An array's `data` yields plain floats, which are far quicker to work with than numpy's.
        for steps, arrival_s in zip(all_steps.data, arrivals_s.data, strict=True):
            span_s = steps * period_s
            late_s = arrival_s - (time_s + span_s)
            if late_s <= _LEAST_JITTER_S or late_s >= _MOST_JITTER_S:
                if abs(late_s) >= LATEST_S:
                    return None
                late_s = copysign(_MOST_JITTER_S, late_s)
            time_s += span_s + _PHASE_GAIN * late_s
            next_period_s = period_s + _PERIOD_GAIN * late_s / steps
            if next_period_s > _SHORTEST_PERIOD_S and next_period_s < _LONGEST_PERIOD_S:
                period_s = next_period_s
            times_s.append(time_s)
        self.time_s, self.period_s = time_s, period_s
        return np.fromiter(times_s, float, len(times_s))
