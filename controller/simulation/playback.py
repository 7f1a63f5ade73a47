"""Recordings, played as the frames of a live platform."""

from collections.abc import Iterator
from typing import Protocol

import can
import numpy as np

from controller.bus.packing import unpack_frames
from controller.deck.geometry import Geometry
from controller.dsp.grid import RATE_HZ
from controller.readers.can_log import CanLog
from controller.readers.force_file import ForceFile
from controller.simulation.deck import DeckModel
from controller.simulation.person import MOTION_RATE_HZ, Motion
from controller.simulation.platform import SimulatedPlatform
from controller.simulator_settings import SimulatorSettings

FLAWLESS = SimulatorSettings(
    gain_error=0, misplacement_m=0, drift_n_per_min=0, roller_n=0, motor_n=0
)

_LONGEST_PAUSE_S = 2.0


class Player(Protocol):
    """The platform's side of the bus, which sends frames as time passes and takes commands."""

    ended: bool

    @property
    def time_s(self) -> float: ...

    def frames(self, until_s: float) -> Iterator[can.Message]: ...

    def receive(self, frame: can.Message) -> None: ...


class LogPlayer:
    """Plays a CAN log with its own timestamps. A long pause in it is cut short."""

    def __init__(self, log: CanLog) -> None:
        self.time_s = 0.0
        self._frames = (frame for packed in log for frame in unpack_frames(packed))
        self._next = next(self._frames, None)
        self.ended = self._next is None

    def frames(self, until_s: float) -> Iterator[can.Message]:
        while self._next is not None and self.time_s < until_s:
            frame, self._next = self._next, next(self._frames, None)
            if self._next is not None:
                self.time_s += min(max(0, self._next.timestamp - frame.timestamp), _LONGEST_PAUSE_S)
            yield frame
        self.ended = self._next is None

    def receive(self, frame: can.Message) -> None:
        """Ignore the command, since a log cannot answer."""


def play(source: CanLog | ForceFile, geometry: Geometry) -> Player:
    """A player for the recording. A table of forces is put on a flawless simulated deck."""
    if isinstance(source, CanLog):
        return LogPlayer(source)
    return SimulatedPlatform(DeckModel(geometry, FLAWLESS), FLAWLESS, _motion(source))


def _motion(table: ForceFile) -> Iterator[Motion]:
    """The table's loads at the simulator's rate. A gap becomes NaN, which silences the nodes."""
    rows_a_sample = MOTION_RATE_HZ // RATE_HZ
    stop, last = 0, np.empty((0, 3))
    for batch in table.batches():
        for block in batch.blocks:
            if block.start != stop:
                for missing in range(block.start - stop + 1, 0, -RATE_HZ):
                    yield np.full((min(missing, RATE_HZ) * rows_a_sample, 4), np.nan)
                last = last[:0]
            loads = np.concatenate([last, block.values])
            stop, last = block.stop, loads[-1:]
            at = np.arange((len(loads) - 1) * rows_a_sample) / rows_a_sample
            columns = [np.interp(at, np.arange(len(loads)), column) for column in loads.T]
            yield np.column_stack([*columns, np.zeros(len(at))])
