"""Places samples on the host's clock, though they arrive late and in bursts."""

_MOST_LEAD_S = 0.25
_MOST_LAG_S = 5.0
_EARLIER_S_PER_S = 0.02
_LATER_S_PER_S = 0.002  # well above the drift between two crystals

_MOST_SHIFT_S = 0.1
_GAP_S = 0.5
_PHASE_GAIN = 0.1
_PERIOD_GAIN = 0.01


class Stamps:
    """Times the samples of a sensor that has a clock.

    No sample can arrive early, so the sensor's clock is tied to those that arrive most promptly.
    """

    def __init__(self, tick_s: float, bits: int) -> None:
        self._tick_s, self._wrap = tick_s, 1 << bits
        self._stamp = 0
        self._time_s = self._promptest_s = float("-inf")

    def place(self, stamp: int, arrival_s: float) -> float:
        """The host's time for a sample with this stamp, which arrived at `arrival_s`."""
        step_s = (stamp - self._stamp) % self._wrap * self._tick_s
        if -_MOST_LEAD_S < arrival_s - (self._time_s + step_s) < _MOST_LAG_S:
            self._promptest_s = min(self._promptest_s + step_s * (1 + _LATER_S_PER_S), arrival_s)
            self._time_s = max(self._promptest_s, self._time_s + step_s * (1 - _EARLIER_S_PER_S))
        else:  # the first sample, a damaged stamp, or a clock that was set
            self._time_s = self._promptest_s = arrival_s
        self._stamp = stamp
        return self._time_s


class Pacer:
    """Times the samples of a sensor that has no clock.

    It learns the period, and stays within 0.1 s of each arrival.
    """

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._arrival_s = self._time_s = float("-inf")

    def place(self, arrival_s: float) -> float | None:
        """The host's time for a sample, or None for the backlog after a stall.

        To squeeze that backlog in would speed up the movement.
        """
        interval_s, self._arrival_s = arrival_s - self._arrival_s, arrival_s
        if interval_s > _GAP_S:
            self._time_s = arrival_s
            return arrival_s
        expected_s = self._time_s + self._period_s
        if expected_s > arrival_s + _MOST_SHIFT_S:
            return None
        self._time_s = max(
            expected_s + _PHASE_GAIN * (arrival_s - expected_s),
            self._time_s + self._period_s / 2,
            arrival_s - _MOST_SHIFT_S,
        )
        self._period_s += _PERIOD_GAIN * min(interval_s - self._period_s, _MOST_SHIFT_S)
        return self._time_s
