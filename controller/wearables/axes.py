"""Finds which way a pelvis sensor is worn, from three held poses, and how it is tilted."""

import math
from collections import deque
from collections.abc import Iterable
from enum import StrEnum

import numpy as np

from controller.base.text import Text
from controller.deck.loads import GRAVITY_M_S2
from controller.dsp.grid import Floats
from controller.wearables.readings import Channel, Reading
from controller.wearables.windows import is_gap

_HOLD_S = 1.0
_STILL_M_S2 = 0.25
_LEAST_FORWARD, _LEAST_SIDEWAYS = np.sin(np.radians([12.0, 6.0]))


class Pose(StrEnum):
    UPRIGHT = "upright"
    FORWARD = "forward"
    LEFT = "left"


INSTRUCTIONS = {
    Pose.UPRIGHT: Text("Stand upright and keep still."),
    Pose.FORWARD: Text("Lean forward from the hips and hold it."),
    Pose.LEFT: Text("Straighten up, then lean to the left, hips too, and hold it."),
}


def levelled_axes(gravity: Floats) -> Floats:
    """The rows up, right and forward, where up is along `gravity` and the others are level.

    `gravity` is a mean acceleration in axes that are roughly up, right and forward already.
    """
    x, y, z = gravity.tolist()
    pitch, roll = math.atan2(z, x), math.atan2(y, math.hypot(x, z))
    cos_pitch, sin_pitch = math.cos(pitch), math.sin(pitch)
    cos_roll, sin_roll = math.cos(roll), math.sin(roll)
    return np.array(
        [
            [cos_roll * cos_pitch, sin_roll, cos_roll * sin_pitch],
            [-sin_roll * cos_pitch, cos_roll, -sin_roll * sin_pitch],
            [-sin_pitch, 0.0, cos_pitch],
        ]
    )


class AxisCheck:
    """Asks for three poses in turn, and moves on once each has been held for a second."""

    def __init__(self) -> None:
        self.pose: Pose | None = Pose.UPRIGHT
        """The pose that the wearer is to hold now, or None once `axes` is known."""
        self.axes: Floats | None = None
        """The rows up, right and forward. For a left-handed sensor they include a mirroring."""
        self._up = self._forward = np.zeros(3)
        self._held: deque[Reading] = deque()

    def feed(self, readings: Iterable[Reading]) -> None:
        for reading in readings:
            if reading.channel == Channel.PELVIS and self.pose is not None:
                if self._held and is_gap(self._held[-1].time_s, reading.time_s):
                    self._held.clear()
                self._held.append(reading)
                if reading.time_s - self._held[0].time_s >= _HOLD_S:
                    self._judge(np.array([held.values[:3] for held in self._held]))
                    self._held.popleft()

    def _judge(self, acc: Floats) -> None:
        """Go on to the next pose if this second of acceleration shows the present one held."""
        size = np.linalg.norm(acc.mean(axis=0))
        if not (np.linalg.norm(acc.std(axis=0)) < _STILL_M_S2 and 0.8 < size / GRAVITY_M_S2 < 1.2):
            return
        up = acc.mean(axis=0) / size
        # Seen from the sensor, "up" swings away from the side that the wearer leans to.
        lean = (up @ self._up) * self._up - up
        if self.pose is Pose.UPRIGHT:
            self._up, self.pose = up, Pose.FORWARD
        elif self.pose is Pose.FORWARD:
            if np.linalg.norm(lean) >= _LEAST_FORWARD:
                self._forward, self.pose = lean / np.linalg.norm(lean), Pose.LEFT
        else:
            across = np.cross(self._forward, self._up)
            if abs(lean @ across) >= max(_LEAST_SIDEWAYS, abs(lean @ self._forward)):
                right = -np.sign(lean @ across) * across
                self.axes, self.pose = np.array([self._up, right, self._forward]), None
