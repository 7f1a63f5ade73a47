"""Detectors for the two stance tasks, from the four loads under the feet."""

from collections.abc import Mapping
from typing import ClassVar

from controller.base.text import Text
from controller.wearables.mppt.angles import Angles, Axis
from controller.wearables.mppt.detector import Detector
from controller.wearables.mppt.scores import Outcome, evenness_pct, floored
from controller.wearables.readings import Channel, Reading

STANCE_S = 10.0
_LEAST_LOADED = 0.9  # leaving out more of the samples would hide a lifted foot


class _Stance(Detector):
    """Scores how evenly the feet are loaded. Only ratios count, so any unit of load will do."""

    mountings: ClassVar[Mapping[Channel, Axis | None]] = {Channel.SOLES: None}
    _scores_front_rear: bool

    def __init__(self) -> None:
        super().__init__()
        self._left_right = self._front_rear = 0.0
        self._loaded = self._count = 0

    def _follow(self, reading: Reading, angles: Angles) -> None:
        self._start(reading.time_s)
        left_front, left_rear, right_front, right_rear = reading.values
        left, right = left_front + left_rear, right_front + right_rear
        front, rear = left_front + right_front, left_rear + right_rear
        self._count += 1
        if left and right and (not self._scores_front_rear or (front and rear)):
            self._loaded += 1
            self._left_right += left / right
            if self._scores_front_rear:
                self._front_rear += front / rear
        self.progress = min(1.0, self.elapsed_s / STANCE_S)
        if self.elapsed_s > STANCE_S:
            self._score()

    def _score(self) -> None:
        if self._loaded < _LEAST_LOADED * self._count:
            self._fail(Text("A foot, the heels or the toes carried no load, so there is no score."))
            return
        left_right = self._left_right / self._loaded
        front_rear = self._front_rear / self._loaded if self._scores_front_rear else None
        even_pct = evenness_pct(left_right if front_rear is None else (left_right + front_rear) / 2)
        self._finish(
            Outcome(self.elapsed_s, None, even_pct, floored(even_pct), left_right, front_rear)
        )


class FeetTogether(_Stance):
    _scores_front_rear = True


class Tandem(_Stance):
    _scores_front_rear = False
