"""Follows the belt after an exercise, since finishing one does not stop it."""

from controller.base.text import Text
from controller.bus.assembler import Batch
from controller.exercises.walk_watch import WalkWatch

BELT_STILL_MOVING = Text("The belt is still moving. Stop it on the treadmill itself.")

_NOTICING_S = 6.0  # a new watch needs about this long to see four slow steps


class BeltWatch:
    def __init__(self, was_walking: bool) -> None:
        self.moving = was_walking
        """Whether the sensor reads a speed or someone still walks. Once false, it stays false."""
        self._watch, self._watched_s = WalkWatch(), 0.0

    def feed(self, batch: Batch, passed_s: float) -> None:
        if not self.moving:
            return
        self._watched_s += passed_s
        self._watch.hear_belt(batch)
        for block in batch.blocks:
            self._watch.feed(block)
        sensed = [reading.speed_m_s for reading in batch.belt if reading.speed_m_s is not None]
        if sensed and not sensed[-1]:
            self.moving = False
        elif self._watched_s >= _NOTICING_S:
            self.moving = self._watch.may_be_walking
