"""A gauge's node and the belt's, behaving as treadlab.dbc says they must."""

from collections.abc import Callable, Collection
from math import isnan
from random import Random

import can

from controller.bus import protocol
from controller.bus.protocol import FULL_SCALE_COUNTS, Flag, TareResult
from controller.simulator_settings import ROLLER_UM, FaultKind, SimulatorSettings

_VERSION = {"Protocol": protocol.PROTOCOL_VERSION, "Major": 0, "Minor": 0, "Patch": 0}
_DEAD_WEIGHT_N = (40.0, 90.0)  # each gauge's share of the deck itself
_POWER, _WATCHDOG = 0, 2
_SLOWEST_TIMED_M_S, _FASTEST_REPORT_M_S = 0.01, 65.0


class GaugeNode:
    def __init__(
        self, gauge: int, settings: SimulatorSettings, counts_per_n: float, rng: Random
    ) -> None:
        self.gauge, self._rng = gauge, rng
        self._period_s = 1 / (protocol.SAMPLE_RATE_HZ * rng.uniform(0.98, 1.02))
        self._next_s = rng.uniform(0, self._period_s)
        self._status_s = 0.0
        self._noise = settings.noise_n * counts_per_n
        self._drift_per_s = settings.drift_n_per_min / 60 * counts_per_n * rng.uniform(-1, 1)
        self._offset = rng.uniform(*_DEAD_WEIGHT_N) * counts_per_n
        self._zero = round(self._offset) if settings.tared else None
        self._sequence = rng.randrange(2**15)
        self._reset_cause = _POWER
        self._conversion = 0
        self._tare: tuple[protocol.Decoded, list[int]] | None = None

    def wrap_at(self, time_s: float) -> None:
        """Make the sequence number wrap around to zero at that time."""
        self._sequence = -round(time_s / self._period_s)

    def receive(self, message: protocol.Decoded) -> None:
        if message.kind == "Tare":
            self._tare = message, []
        elif (
            message.kind == "RestoreZero"
            and message.signals["Gauge"] == self.gauge
            and self._zero is None
        ):
            self._zero, self._status_s = int(message.signals["Zero"]), 0.0

    def convert(
        self, until_s: float, load_counts: Callable[[float], float], faults: Collection[FaultKind]
    ) -> list[can.Message]:
        """The frames of all conversions up to that time, each stamped with its own time.

        `load_counts` gives the load at any time. While that is NaN, the node sends nothing.
        """
        frames = []
        while (time_s := self._next_s) < until_s:
            self._next_s += self._period_s
            self._sequence += 1
            if faults and FaultKind.REBOOT in faults:
                self._zero, self._tare, self._sequence = None, None, 0
                self._reset_cause, self._status_s = _WATCHDOG, 0.0
                continue
            load = load_counts(time_s)
            if isnan(load):
                continue
            if faults:
                self._measure_with_faults(time_s, load, faults)
            else:
                self._measure(time_s, load)
            frames.append(self._sample(time_s))
            if self._tare:
                command, conversions = self._tare
                conversions.append(self._conversion)
                if len(conversions) == protocol.TARE_SAMPLES:
                    frames.append(self._finish_tare(command, conversions, time_s))
            if time_s >= self._status_s:
                frames.append(self._status(time_s))
        return frames

    def _measure(self, time_s: float, load: float) -> None:
        zero = self._offset + self._drift_per_s * time_s
        self._conversion = _clipped(round(self._rng.gauss(zero + load, self._noise)))

    def _measure_with_faults(
        self, time_s: float, load: float, faults: Collection[FaultKind]
    ) -> None:
        if FaultKind.SATURATED in faults:
            self._conversion = FULL_SCALE_COUNTS
        elif FaultKind.STUCK not in faults:
            self._measure(time_s, -load if FaultKind.REVERSED in faults else load)

    def _sample(self, time_s: float) -> can.Message:
        if self._zero is None:
            counts, flags = self._conversion, Flag.NOT_TARED.value
        else:
            counts, flags = _clipped(self._conversion - self._zero), 0
        if abs(self._conversion) >= FULL_SCALE_COUNTS:
            flags |= Flag.SATURATED.value
        return protocol.encode_sample(self.gauge, counts, self._sequence, flags, time_s)

    def _status(self, time_s: float) -> can.Message:
        self._status_s = time_s + 1
        return protocol.encode(
            f"Status{self.gauge}",
            time_s,
            ResetCause=self._reset_cause,
            Tared=self._zero is not None,
            Zero=self._zero or 0,
            **_VERSION,
        )

    def _finish_tare(
        self, command: protocol.Decoded, conversions: list[int], time_s: float
    ) -> can.Message:
        self._tare, span = None, max(conversions) - min(conversions)
        if span == 0 or max(map(abs, conversions)) >= FULL_SCALE_COUNTS:
            result = TareResult.FAULT
        elif span > command.signals["SpreadLimit"]:
            result = TareResult.UNSTEADY
        else:
            result, self._status_s = TareResult.DONE, time_s
            self._zero = round(sum(conversions) / len(conversions))
        token, zero = command.signals["Token"], self._zero or 0
        return protocol.encode(
            f"TareReply{self.gauge}", time_s, Token=token, Result=result, Zero=zero
        )


def belt_report(speed_m_s: float, flashed_um: int, time_s: float) -> can.Message:
    """The message of a belt node that was flashed with this roller size, or with 0 for none."""
    if flashed_um:
        reported_m_s = min(speed_m_s * (flashed_um / ROLLER_UM), _FASTEST_REPORT_M_S)
        return protocol.encode("BeltSpeed", time_s, Speed=reported_m_s, Valid=1)
    period_us = round(ROLLER_UM / speed_m_s) if speed_m_s >= _SLOWEST_TIMED_M_S else 0
    return protocol.encode("RollerTurn", time_s, Period=period_us)


def _clipped(counts: int) -> int:
    if abs(counts) <= FULL_SCALE_COUNTS:
        return counts
    return max(-FULL_SCALE_COUNTS - 1, min(FULL_SCALE_COUNTS, counts))
