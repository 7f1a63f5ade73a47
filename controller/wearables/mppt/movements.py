"""Detectors for the six timed tasks. Thresholds are Grosek's (2023), in degrees and m/s²."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from controller.base.text import Text
from controller.wearables.mppt.angles import Angles, Axis, wrapped
from controller.wearables.mppt.detector import Detector, Phase
from controller.wearables.mppt.scores import Limits, Outcome, banded, evenness_pct, floored
from controller.wearables.readings import Channel, Reading

_Mountings = Mapping[Channel, Axis | None]

_LEFT, _RIGHT = Channel.UNIT_1, Channel.UNIT_2
_THIGH, _CHEST, _OBJECT = Channel.UNIT_1, Channel.UNIT_3, Channel.UNIT_4
_LEAN_LIMITS_DEG = (20.0, 30.0, 40.0)
_MOVED_DEG = 5.0


class _Stepping(Detector):
    """Counts a set number of steps from a unit on each shin, and times each leg in the air."""

    mountings: ClassVar[_Mountings] = {_LEFT: "x", _RIGHT: "x"}
    _steps: int
    _limits_s: Limits

    def __init__(self) -> None:
        super().__init__()
        self._lifted_s: dict[Channel, float] = {}
        self._aloft_s = {_LEFT: 0.0, _RIGHT: 0.0}
        self._count = 0

    @abstractmethod
    def _lifts_and_lands(self, reading: Reading, beta_deg: float) -> tuple[bool, bool]:
        """Whether this reading would show the leg lifting, and whether it would show it landing."""

    def _follow(self, reading: Reading, angles: Angles) -> None:
        leg = reading.channel
        lifts, lands = self._lifts_and_lands(reading, angles.beta_deg)
        if lifts and leg not in self._lifted_s:
            self._lifted_s[leg] = reading.time_s
            self._start(reading.time_s)
        elif lands and leg in self._lifted_s:
            self._aloft_s[leg] += reading.time_s - self._lifted_s.pop(leg)
            self._count += 1
            self.progress = self._count / self._steps
            if self._count == self._steps:
                self._score()

    def _score(self) -> None:
        left_s, right_s = (self.elapsed_s - self._aloft_s[leg] for leg in (_LEFT, _RIGHT))
        if min(left_s, right_s, *self._aloft_s.values()) <= 0:
            self._fail(Text("Only one leg's steps were seen. Check both units and repeat."))
            return
        even_pct, points = evenness_pct(left_s / right_s), banded(self.elapsed_s, self._limits_s)
        self._finish(Outcome(self.elapsed_s, points, even_pct, floored(even_pct), left_s / right_s))


class Walk(_Stepping):
    _steps, _limits_s = 10, (8.0, 10.5, 13.0)

    def _lifts_and_lands(self, reading: Reading, beta_deg: float) -> tuple[bool, bool]:
        ax = reading.values[4]
        return ax > 2.5 and beta_deg > 10, ax > -0.4 and beta_deg < 6


class Stairs(_Stepping):
    _steps, _limits_s = 4, (5.0, 10.0, 15.0)

    def _lifts_and_lands(self, reading: Reading, beta_deg: float) -> tuple[bool, bool]:
        ay = reading.values[5] * (1 if reading.channel == _LEFT else -1)
        return ay > 1.5 and beta_deg < -10, ay < 0.4 and beta_deg > -6


class Turn(Detector):
    """A full turn. It adds up the yaw, since a brisk turn can jump Grosek's window of ±3°."""

    mountings: ClassVar[_Mountings] = {_CHEST: "y"}

    def __init__(self) -> None:
        super().__init__()
        self._yaw_deg = self._alpha_deg = self._beta_deg = 0.0

    def _follow(self, reading: Reading, angles: Angles) -> None:
        self._yaw_deg += wrapped(angles.gamma_deg - self._yaw_deg)
        turned_deg = abs(self._yaw_deg)
        self.progress = turned_deg / 360
        if turned_deg <= _MOVED_DEG:  # a glance aside must not leave the clock running
            self.phase, self.elapsed_s = Phase.READY, 0.0
            self._alpha_deg = self._beta_deg = 0.0
            return
        self._start(reading.time_s)
        self._alpha_deg = max(self._alpha_deg, abs(angles.alpha_deg))
        self._beta_deg = max(self._beta_deg, abs(angles.beta_deg))
        if turned_deg > 357:
            lean_deg = (self._alpha_deg + self._beta_deg) / 2
            points = banded(self.elapsed_s, (3.5, 5.5, 7.5))
            self._finish(
                Outcome(self.elapsed_s, points, lean_deg, banded(lean_deg, _LEAN_LIMITS_DEG))
            )


class ChairRises(Detector):
    """Five rises, counted by the thigh's angle. Balance is the trunk's largest lean."""

    mountings: ClassVar[_Mountings] = {_THIGH: "z", _CHEST: "y"}

    def __init__(self) -> None:
        super().__init__()
        self._up, self._count, self._lean_deg = False, 0, 0.0

    def _follow(self, reading: Reading, angles: Angles) -> None:
        if reading.channel == _CHEST:
            if self.phase is Phase.RUNNING:
                self._lean_deg = max(self._lean_deg, abs(angles.alpha_deg))
            return
        if angles.beta_deg > _MOVED_DEG:
            self._start(reading.time_s)
        if angles.beta_deg > 40:
            self._up = True
        elif self._up and angles.beta_deg < 10:
            self._up = False
            self._count += 1
            self.progress = self._count / 5
            if self._count == 5:
                points = banded(self.elapsed_s, (11.0, 14.0, 17.0))
                steady = banded(self._lean_deg, _LEAN_LIMITS_DEG)
                self._finish(Outcome(self.elapsed_s, points, self._lean_deg, steady))


class Lift(Detector):
    """Lifting an object. It ends at a lasting rest, since a steady lift has no acceleration too."""

    mountings: ClassVar[_Mountings] = {_OBJECT: "z"}
    _REST_S = 0.5
    _SHORTEST_S = 0.4  # less is a knock, or the hand taking hold

    def __init__(self) -> None:
        super().__init__()
        self._sum_m_s2, self._count = 0.0, 0
        self._outcome_at_rest: Outcome | None = None

    def _follow(self, reading: Reading, angles: Angles) -> None:
        ax, ay, az = map(abs, reading.values[4:])
        if max(ax, ay, az) > 0.5:
            self._start(reading.time_s)
        if self.phase is not Phase.RUNNING:
            return
        self._sum_m_s2 += ax + ay
        self._count += 1
        if not (ax < 0.15 and ay < 0.15 and az < 0.20):
            self._outcome_at_rest = None
        elif self._outcome_at_rest is None:
            shake = self._sum_m_s2 / (2 * self._count)
            points = banded(self.elapsed_s, (2.0, 4.0, 6.0))
            self._outcome_at_rest = Outcome(
                self.elapsed_s, points, shake, banded(shake, (2.0, 2.5, 3.0))
            )
        elif self.elapsed_s - self._outcome_at_rest.time_s >= self._REST_S:
            if self._outcome_at_rest.time_s >= self._SHORTEST_S:
                self._finish(self._outcome_at_rest)
            else:
                self.phase, self.elapsed_s = Phase.READY, 0.0
                self._sum_m_s2, self._count, self._outcome_at_rest = 0.0, 0, None
