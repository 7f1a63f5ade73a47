"""The whole simulated platform: motion in, CAN frames out. It reads no clock."""

import math
from collections.abc import Callable, Iterator
from operator import attrgetter
from random import Random

import can
import numpy as np

from controller.bus import protocol
from controller.simulation.deck import DeckModel
from controller.simulation.node import GaugeNode, belt_report
from controller.simulation.person import MOTION_RATE_HZ, Motion
from controller.simulation.treadmill import BELT_LENGTH_M, Treadmill
from controller.simulation.wire import intruders, mangle
from controller.simulator_settings import Fault, FaultKind, SimulatorSettings

_EPOCH_S = 1_700_000_000.0
_TICK = 10  # rows of motion
_TICKS_A_BELT_MESSAGE = 5
_CLOCK_JUMPS_S = {FaultKind.CLOCK_FORWARD: 4e7, FaultKind.CLOCK_BACK: -3600.0}


class SimulatedPlatform:
    """Advances in ticks of 10 ms, so its frames do not depend on how often it is asked."""

    def __init__(
        self, deck: DeckModel, settings: SimulatorSettings, motion: Iterator[Motion]
    ) -> None:
        self.faults: list[Fault] = list(settings.faults)
        self.ended = False
        """The motion has run out."""
        self.deck, self._motion = deck, motion
        self.belt_node_um = settings.belt_um_per_turn if settings.belt_sensor else None
        """The roller size in the belt's node, which is 0 for the default image. None is no node."""
        self.belt_laps = 0.0
        """How often a mark on the belt has gone round."""
        self._treadmill = Treadmill(deck, settings)
        self._rng = Random(settings.seed)
        *self._nodes, self._twin = (
            GaugeNode(gauge, settings, deck.geometry.counts_per_n, self._rng)
            for gauge in (*protocol.GAUGES, 0)
        )
        for fault in self.faults:
            if fault.kind is FaultKind.SEQUENCE_WRAP:
                self._nodes[fault.gauge - 1].wrap_at(fault.at_s)
        self._ticks = 0
        self._ahead = np.empty((0, 7))  # rows of six gauges' counts and the belt's speed
        self._in_flight: list[can.Message] = []

    @property
    def time_s(self) -> float:
        return self._ticks * _TICK / MOTION_RATE_HZ

    def faults_now(self, gauge: int | None = None) -> set[FaultKind]:
        return {f.kind for f in self.faults if f.holds(self.time_s) and gauge in (None, f.gauge)}

    def receive(self, frame: can.Message) -> None:
        if message := protocol.decode(frame):
            for node in self._nodes:
                if FaultKind.SILENT not in self.faults_now(node.gauge):
                    node.receive(message)

    def frames(self, until_s: float) -> Iterator[can.Message]:
        """The frames that arrive up to that time, in order, stamped as by a host's wall clock."""
        while self.time_s < until_s - 1e-9 and self._look_ahead():
            faults = self.faults_now()
            made = self._in_flight + self._tick() + intruders(self.time_s, faults, self._rng)
            self._ticks += 1
            now_s = self.time_s
            made.sort(key=attrgetter("timestamp"))
            arrived = [frame for frame in made if frame.timestamp <= now_s]
            self._in_flight = made[len(arrived) :]
            zero_s = _EPOCH_S + sum(_CLOCK_JUMPS_S.get(kind, 0) for kind in faults)
            for frame in arrived:
                frame.timestamp += zero_s
                yield frame

    def _look_ahead(self) -> bool:
        """Take in motion until a whole tick of it is at hand. Return False if it has run out."""
        while len(self._ahead) <= _TICK and not self.ended:
            if (motion := next(self._motion, None)) is None:
                self.ended = True
            else:
                rows = np.column_stack([self._treadmill.counts(motion), motion[:, 3]])
                self._ahead = np.concatenate([self._ahead, rows])
        return not self.ended

    def _tick(self) -> list[can.Message]:
        """The frames that the nodes send during the next tick."""
        *gauges, belt_m_s = self._ahead[: _TICK + 1].T.tolist()
        self._ahead = self._ahead[_TICK:]
        start_s = self.time_s
        active = [fault for fault in self.faults if fault.holds(start_s)]
        self._twin.gauge = 0  # the seventh node is silent unless a fault gives it a number
        for fault in active:
            own, across = fault.gauge - 1, (fault.gauge - 1) ^ 1
            if fault.kind is FaultKind.SWAPPED:
                gauges[own], gauges[across] = gauges[across], gauges[own]
            elif fault.kind is FaultKind.TWIN:
                self._twin.gauge = fault.gauge
        frames, end_s = [], start_s + _TICK / MOTION_RATE_HZ
        for node, counts in zip((*self._nodes, self._twin), (*gauges, gauges[0]), strict=True):
            faults = {fault.kind for fault in active if fault.gauge == node.gauge} if active else ()
            load = _interpolator(counts, start_s) if node.gauge else _no_load
            frames += mangle(node.convert(end_s, load, faults), faults, self._rng)
        if not math.isnan(belt_m_s[0]):
            self.belt_laps += belt_m_s[0] * _TICK / MOTION_RATE_HZ / BELT_LENGTH_M
        if self.belt_node_um is not None and self._ticks % _TICKS_A_BELT_MESSAGE == 0:
            frames.append(belt_report(belt_m_s[0], self.belt_node_um, start_s))
        return frames


def _interpolator(values: list[float], start_s: float) -> Callable[[float], float]:
    """A function of time that runs straight between one tick's rows."""

    def value_at(time_s: float) -> float:
        row = (time_s - start_s) * MOTION_RATE_HZ
        before = int(row) if row < _TICK else _TICK - 1
        return values[before] + (row - before) * (values[before + 1] - values[before])

    return value_at


def _no_load(_: float) -> float:
    return math.nan
