"""The belt's speed: from its sensor, else from the treadmill, else as entered, else estimated."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from statistics import fmean
from typing import NamedTuple

from controller.gait.footfalls import Support
from controller.gait.roll import PACE_SUPPORTS, Estimate, Roll, is_possible
from controller.gait.roll_watch import Rolled, RollWatch
from controller.gait.steps import SpeedSource

SLOWEST_M_S, FASTEST_M_S = 0.05, 7.0

_SENSOR_HOLDS_S = 0.5
_TREADMILL_HOLDS_S = 3.0  # it reports about once a second
_KEPT_READINGS = 2000  # the steps that open a bout are measured up to a minute late
_SENSOR_ROLL_M = (-0.06, 0.24)  # a sensor is passed over only where no foot at all allows it

# How far a given speed is taken to be off. A console also rounds to 0.1 km/h.
_SENSOR_SHARE, _CONSOLE_SHARE, _CONSOLE_STEP_M_S = 0.01, 0.03, 0.1 / 3.6

# A treadmill reports the speed that was set, up to a second late, and its belt takes a while to
# follow. No real one was timed, so a gentle belt is assumed.
_REPORT_LAG_S, _ACCELERATION_M_S2 = 1.0, 0.15
_KEPT_CHANGES = 60


class _Timeline:
    """A speed that holds from each reading to the next, for at most `holds_s`."""

    def __init__(self, holds_s: float) -> None:
        self._holds_s = holds_s
        self._readings: deque[tuple[float, float | None]] = deque(maxlen=_KEPT_READINGS)

    def set(self, time_s: float, speed_m_s: float | None) -> None:
        self._readings.append((time_s, speed_m_s))

    def at(self, time_s: float) -> float | None:
        for since_s, speed_m_s in reversed(self._readings):
            if since_s <= time_s:
                return speed_m_s if time_s - since_s <= self._holds_s else None
        return None

    def mean(self, start_s: float, stop_s: float) -> float | None:
        """The mean speed over an interval, or None unless the speed is known throughout."""
        pieces: list[tuple[float, float | None]] = [(stop_s, None)]
        for reading in reversed(self._readings):
            if reading[0] < stop_s:
                pieces.append(reading)
            if reading[0] <= start_s:
                break
        else:
            return None
        travel_m = 0.0
        for (until_s, _), (since_s, speed_m_s) in pairwise(pieces):
            if speed_m_s is None or until_s - since_s > self._holds_s:
                return None
            travel_m += speed_m_s * (until_s - max(since_s, start_s))
        return travel_m / (stop_s - start_s)


@dataclass(frozen=True)
class Speed:
    """A speed and its source. The true one is from `low_m_s` to `high_m_s` nine times in ten."""

    m_s: float
    low_m_s: float
    high_m_s: float
    source: SpeedSource
    doubted: bool = False
    """A speed was entered that the steps contradict, so this is the estimate in its place."""
    treadmill_doubted: bool = False
    """The treadmill reported a speed that the steps contradict, so this is the next best."""


class _Change(NamedTuple):
    """A time in which the belt is on its way from one set speed to another."""

    start_s: float
    stop_s: float
    from_m_s: float
    to_m_s: float


class Belt:
    """Keeps what each source says of the speed, and checks it against the steps."""

    def __init__(self, own_roll: Roll | None = None) -> None:
        """`own_roll` is the walker's, from an earlier visit."""
        self.sensor = _Timeline(_SENSOR_HOLDS_S)
        self.treadmill = _Timeline(_TREADMILL_HOLDS_S)
        self.entered = _Timeline(inf)
        self._changes: deque[_Change] = deque(maxlen=_KEPT_CHANGES)
        self.watch = RollWatch()
        self._earlier_roll = own_roll

    @property
    def own_roll(self) -> Roll | None:
        """The walker's roll as learnt in this episode, or else as known from an earlier one."""
        return self.watch.learnt or self._earlier_roll

    def enter(self, time_s: float, speed_m_s: float | None) -> None:
        """Takes a speed that a user has entered. None goes back to the estimate."""
        self.entered.set(time_s, speed_m_s)
        self.watch.begin_anew(time_s)

    def report(self, time_s: float, speed_m_s: float) -> None:
        """Take a speed that the treadmill has sent."""
        before_m_s = self.treadmill.at(time_s)
        if before_m_s is not None and abs(speed_m_s - before_m_s) > _CONSOLE_SHARE * speed_m_s:
            free_s = max(time_s, self._changes[-1].stop_s) if self._changes else time_s
            stop_s = free_s + abs(speed_m_s - before_m_s) / _ACCELERATION_M_S2
            self._changes.append(_Change(time_s - _REPORT_LAG_S, stop_s, before_m_s, speed_m_s))
        self.treadmill.set(time_s, speed_m_s)

    def passing_through(self, start_s: float, stop_s: float) -> list[float]:
        """The set speeds that the belt may be between at this time. Empty if it runs steadily."""
        return [
            speed_m_s
            for change in self._changes
            if change.start_s < stop_s and start_s < change.stop_s
            for speed_m_s in (change.from_m_s, change.to_m_s)
        ]

    def given_for(self, supports: Sequence[Support]) -> SpeedSource | None:
        """The best source that gives a running belt throughout these supports, and fits them."""
        sensed, entered = (_rolled(line, supports) for line in (self.sensor, self.entered))
        if len(sensed) == len(supports) and _fits_sensor(sensed):
            return SpeedSource.SENSOR
        reported = _rolled(self.treadmill, supports)
        if len(reported) == len(supports) and _fits_entered(reported):
            return SpeedSource.TREADMILL
        if len(entered) == len(supports) and _fits_entered(entered):
            return SpeedSource.ENTERED
        return None

    def stands_still(self, time_s: float) -> bool:
        """Whether the sensor reports a standing belt at this time."""
        speed_m_s = self.sensor.at(time_s)
        return speed_m_s is not None and speed_m_s < SLOWEST_M_S

    def observe(self, support: Support, near: Sequence[Support]) -> None:
        """Take note of a step's support. `near` holds it and its neighbours."""
        sensed, reported = _rolled(self.sensor, [support]), self._reported([support])
        if sensed and _fits_sensor(sensed):
            self.watch.add_sensed(sensed[0])
        elif reported and _is_possible(self._reported(near)):
            self.watch.add_sensed(reported[0])
        elif entered := _rolled(self.entered, [support]):
            self.watch.add_entered(entered[0], self._entered_is_possible(near))

    def speed(
        self, start_s: float, stop_s: float, supports: Sequence[Support], estimate: Estimate
    ) -> Speed:
        """The mean speed over an interval, from the best source that the steps do not contradict.

        `supports` took place near the interval, and `estimate` is the speed that they imply.
        """
        m_s = self.sensor.mean(start_s, stop_s)
        if m_s is not None and m_s > 0 and _fits_sensor(_rolled(self.sensor, supports[-2:])):
            return _within(m_s, _SENSOR_SHARE * m_s, SpeedSource.SENSOR)
        m_s = self.treadmill.mean(start_s, stop_s)
        if m_s is not None and (passed_m_s := self.passing_through(start_s, stop_s)):
            low_m_s, high_m_s = min(passed_m_s), max(passed_m_s)
            m_s = min(max(estimate.m_s, low_m_s), high_m_s)
            return Speed(m_s, low_m_s, high_m_s, SpeedSource.TREADMILL)
        if m_s is not None and m_s >= SLOWEST_M_S and _is_possible(self._reported(supports)):
            return _from_console(m_s, SpeedSource.TREADMILL)
        speed = self._entered_or_estimated(start_s, stop_s, supports, estimate)
        return speed if m_s is None else replace(speed, treadmill_doubted=True)

    def _entered_or_estimated(
        self, start_s: float, stop_s: float, supports: Sequence[Support], estimate: Estimate
    ) -> Speed:
        m_s = self.entered.mean(start_s, stop_s)
        if m_s is not None and not self.watch.changed and self._entered_is_possible(supports):
            return _from_console(m_s, SpeedSource.ENTERED)
        return Speed(*estimate, SpeedSource.ESTIMATED, doubted=m_s is not None)

    def _entered_is_possible(self, supports: Sequence[Support]) -> bool:
        return _is_possible(_rolled(self.entered, supports[-2 * PACE_SUPPORTS :]))

    def _reported(self, supports: Sequence[Support]) -> list[Rolled]:
        """The roll that the treadmill's speed implies, for the latest supports at a steady one."""
        return [
            rolled
            for rolled in _rolled(self.treadmill, supports[-2 * PACE_SUPPORTS :])
            if not self.passing_through(rolled.support.start_s, rolled.support.start_s)
        ]


def _is_possible(rolled: Sequence[Rolled]) -> bool:
    """Whether the last four strides fit the speed, or else the last two.

    Four excuse one odd step, and two forget a change of speed sooner.
    """
    return _fits_entered(rolled) or _fits_entered(rolled[-PACE_SUPPORTS:])


def _from_console(m_s: float, source: SpeedSource) -> Speed:
    return _within(m_s, _CONSOLE_SHARE * m_s + _CONSOLE_STEP_M_S / 2, source)


def _within(m_s: float, doubt_m_s: float, source: SpeedSource) -> Speed:
    return Speed(m_s, m_s - doubt_m_s, m_s + doubt_m_s, source)


def _rolled(timeline: _Timeline, supports: Sequence[Support]) -> list[Rolled]:
    """The roll that the timeline's speed implies, for each support in which the belt ran."""
    rolled = []
    for support in supports:
        speed_m_s = timeline.mean(support.start_s, support.start_s + support.duration_s)
        if speed_m_s is not None and speed_m_s >= SLOWEST_M_S:
            rolled.append(Rolled(support, speed_m_s * support.duration_s - support.backward_m))
    return rolled


def _fits_sensor(rolled: Sequence[Rolled]) -> bool:
    return not rolled or _SENSOR_ROLL_M[0] <= fmean(r.roll_m for r in rolled) <= _SENSOR_ROLL_M[1]


def _fits_entered(rolled: Sequence[Rolled]) -> bool:
    """Whether feet can roll as far as this.

    One foot alone proves nothing, since it may land on its toe and roll the other way.
    """
    if len(rolled) < 2:
        return True
    return is_possible(fmean(r.roll_m for r in rolled), fmean(r.support.backward_m for r in rolled))
