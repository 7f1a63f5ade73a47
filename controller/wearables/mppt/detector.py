"""What the tasks' detectors share: ordering, zeroing, the clock and the loss of a sensor."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import ClassVar

from controller.base.text import Text
from controller.wearables.mppt.angles import Angles, Axis, angles_of
from controller.wearables.mppt.scores import Outcome
from controller.wearables.readings import DROPPED_OUT, Channel, Reading

LONGEST_SILENCE_S = 0.5
"""This is eight of a unit's messages. They are timed on arrival, and Wi-Fi can delay a few."""

_MOST_LEAD_S = 2.0  # how long one unit's readings wait for the other's


class Phase(StrEnum):
    ZEROING = "zeroing"
    READY = "ready"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Detector(ABC):
    """One attempt at one task. Make it while the patient holds the starting pose."""

    mountings: ClassVar[Mapping[Channel, Axis | None]]
    """The channels that the task needs, each with its mounting axis if it has an orientation."""

    def __init__(self) -> None:
        self.phase = Phase.ZEROING
        self.outcome: Outcome | None = None
        self.problem: Text | None = None
        """Why the attempt failed."""
        self.elapsed_s = 0.0
        self.progress = 0.0
        """The share of the task that is done, if it has a set amount to do."""
        self._start_s = 0.0
        self._zeros: dict[Channel, Angles] = {}
        self._taken_s: dict[Channel, float] = {}
        self._waiting: dict[Channel, deque[Reading]] = {c: deque() for c in self.mountings}

    @property
    def over(self) -> bool:
        return self.phase in (Phase.DONE, Phase.FAILED)

    def feed(self, readings: Iterable[Reading]) -> None:
        """Take readings.

        Those of several units are held back until they can go in order of time.
        """
        for reading in readings:
            if self.over or reading.channel not in self._waiting or not self._usable(reading):
                continue
            queue = self._waiting[reading.channel]
            queue.append(reading)
            while not self.over and all(self._waiting.values()):
                self._take(min(self._waiting.values(), key=lambda q: q[0].time_s).popleft())
            if queue and reading.time_s - queue[0].time_s > _MOST_LEAD_S:
                queue.popleft()
                if self.phase is not Phase.ZEROING:
                    self.interrupt()

    def interrupt(self) -> None:
        """Fail the attempt for a lost sensor. A detector cannot see silence on every channel."""
        if not self.over:
            self._fail(DROPPED_OUT)

    @abstractmethod
    def _follow(self, reading: Reading, angles: Angles) -> None:
        """Take the next reading after zeroing, with its angles since the zero."""

    def _start(self, time_s: float) -> None:
        if self.phase is Phase.READY:
            self.phase, self._start_s = Phase.RUNNING, time_s

    def _finish(self, outcome: Outcome) -> None:
        self.phase, self.outcome = Phase.DONE, outcome
        self.elapsed_s, self.progress = outcome.time_s, 1.0

    def _fail(self, problem: Text) -> None:
        self.phase, self.problem = Phase.FAILED, problem

    def _usable(self, reading: Reading) -> bool:
        values = reading.values
        if not math.isfinite(reading.time_s + sum(values)):
            return False
        if self.mountings[reading.channel] is None:
            return len(values) == 4 and min(values) >= 0
        return len(values) == 7 and 0.5 < math.hypot(*values[:4]) < 1.5

    def _take(self, reading: Reading) -> None:
        channel, time_s = reading.channel, reading.time_s
        mounting = self.mountings[channel]
        angles = angles_of(reading.values[:4], mounting) if mounting else Angles(0.0, 0.0, 0.0)
        before_s = min(self._taken_s.values(), default=time_s)
        self._taken_s[channel] = time_s
        if self.phase is Phase.ZEROING:
            self._zeros[channel] = angles
            together = time_s - min(self._taken_s.values()) <= LONGEST_SILENCE_S
            if together and len(self._zeros) == len(self.mountings):
                self.phase = Phase.READY
        elif time_s - before_s > LONGEST_SILENCE_S:
            self.interrupt()
        else:
            if self.phase is Phase.RUNNING:
                self.elapsed_s = time_s - self._start_s
            self._follow(reading, angles.since(self._zeros[channel]))
