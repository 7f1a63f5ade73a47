"""A modelled patient doing one task of the physical performance test, without noise."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from controller.simulation.wearer import Values
from controller.wearables.mppt.tasks import Task
from controller.wearables.readings import Channel, Reading

_Motion = tuple[Values, Values]
"""Angles alpha, beta and gamma from the starting pose in degrees, and acceleration in m/s²."""

_NONE = (0.0, 0.0, 0.0)
_STARTING_DEG = (4.0, -3.0, 170.0)  # no unit sits square, and this heading wraps in a turn
_TYPICAL = {  # each task's time in seconds, and its balance figure
    "walk": (7.0, 94.0),
    "stairs": (6.0, 90.0),
    "turn": (3.0, 12.0),
    "chair-rises": (12.5, 10.0),
    "lift-seated": (1.6, 1.0),
    "lift-standing": (2.6, 2.25),
    "feet-together": (10.0, 95.0),
    "tandem": (10.0, 82.0),
}


@lru_cache(maxsize=16)  # most units lie still most of the time
def _quaternion(angles_deg: Values, mounting: str) -> Values:
    from scipy.spatial.transform import Rotation  # 6 MB, which a real station must not pay

    body = Rotation.from_euler("xyz", np.add(angles_deg, _STARTING_DEG), degrees=True)
    x, y, z, w = (body * Rotation.from_euler(mounting, -90, degrees=True)).as_quat().tolist()
    return w, x, y, z


class MpptMotion:
    """A patient who keeps still until about `start_s`, does the task, and keeps still again.

    `time_s` and `balance` are what the task should measure; for walk and stairs, `balance` can be
    from 65 to 100. A stance is held throughout.
    """

    def __init__(
        self,
        task: Task,
        start_s: float = 2.0,
        time_s: float | None = None,
        balance: float | None = None,
    ) -> None:
        self.task, self.start_s = task, start_s
        self.time_s = _TYPICAL[task.key][0] if time_s is None else time_s
        self.balance = _TYPICAL[task.key][1] if balance is None else balance
        self._ratio = 2 - self.balance / 100
        moves: dict[str, Callable[[Channel, float], _Motion]] = {
            "walk": self._walk,
            "stairs": self._stairs,
            "turn": self._turn,
            "chair-rises": self._chair_rises,
            "lift-seated": self._lift,
            "lift-standing": self._lift,
        }
        self._move = moves.get(task.key)

    @property
    def end_s(self) -> float:
        """The time by which the task's detector has finished."""
        return self.start_s + self.time_s + 1.0

    def values(self, channel: Channel, time_s: float) -> Values:
        """What a unit or the soles measure then. A unit that the task does not use lies still."""
        if channel == Channel.SOLES:
            ratio = 1 + 0.03 * math.sin(5 * time_s)
            if self._move is None:  # a stance, which is judged by the soles
                ratio *= self._ratio
            return 400 * ratio**2, 400 * ratio, 400 * ratio, 400.0
        mounting = self.task.detector.mountings.get(channel)
        share = (time_s - self.start_s) / self.time_s
        angles, acc = self._move(channel, share) if self._move and mounting else (_NONE, _NONE)
        return *_quaternion(angles, mounting or "x"), *acc

    def readings(self, rate_hz: float = 16.7) -> Iterator[Reading]:
        for count in range(round(self.end_s * rate_hz)):
            for channel in self.task.channels:
                yield Reading(channel, count / rate_hz, self.values(channel, count / rate_hz))

    def _leg(self, channel: Channel, share: float, steps: int) -> tuple[float, float]:
        """A leg's swing angle and acceleration. The left leads, and is aloft for less time."""
        right_aloft = 0.8 / steps
        left_aloft = (1 - self._ratio * 0.6) / (steps / 2)
        left, pace = channel == Channel.UNIT_1, (1 - right_aloft) / (steps - 1)
        for step in range(0 if left else 1, steps, 2):
            swung = (share - step * pace) / (left_aloft if left else right_aloft)
            if -0.2 < swung < 1.2:
                angle_deg = np.interp(swung, [-0.2, 0, 0.5, 1, 1.2], [0, 10, 25, 6, 0])
                return float(angle_deg), float(np.interp(swung, [0.5, 0.7, 0.9], [3.5, -2, 0]))
        return 0.0, 0.0

    def _walk(self, channel: Channel, share: float) -> _Motion:
        angle_deg, acc = self._leg(channel, share, 10)
        return (0.0, angle_deg, 0.0), (acc, 0.0, 0.0)

    def _stairs(self, channel: Channel, share: float) -> _Motion:
        angle_deg, acc = self._leg(channel, share, 4)
        return (0.0, -angle_deg, 0.0), (0.0, acc if channel == Channel.UNIT_1 else -acc, 0.0)

    def _turn(self, channel: Channel, share: float) -> _Motion:
        lean_deg = self.balance * math.sin(math.pi * min(max(share, 0), 1))
        return (lean_deg, lean_deg, min(max(5 + 352 * share, 0), 360)), _NONE

    def _chair_rises(self, channel: Channel, share: float) -> _Motion:
        starts, ends = math.asin(math.sqrt(5 / 80)), 5 * math.pi - math.asin(math.sqrt(10 / 80))
        up = math.sin(min(max(starts + (ends - starts) * share, 0), 5 * math.pi)) ** 2
        if channel == Channel.UNIT_1:
            return (0.0, 80 * up, 0.0), _NONE
        return (self.balance * up, 100 * up * (1 - up), 0.0), _NONE

    def _lift(self, channel: Channel, share: float) -> _Motion:
        if not 0 <= share < 1:
            return _NONE, _NONE
        size, phase = self.balance * math.pi / 2, math.tau * share
        return _NONE, (size * math.cos(phase), size * math.sin(phase), 1.5 * math.cos(phase / 2))
