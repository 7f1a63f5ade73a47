"""What the belt's node is sending just now, before any scale is applied."""

from collections.abc import Sequence
from math import inf

from controller.deck.belt_scale import SensorReading, Signal

_SILENT_S = 1.0  # the node reports 20 times a second
_HOLDS_S = 0.5  # at walking speed, this bridges the two turns that one missed pulse spoils


class BeltSensor:
    def __init__(self) -> None:
        self.signal: Signal | None = None
        """None while the node is silent, as on a station that has none."""
        self.value: float | None = None
        """The signal's latest value. None unless the roller is turning evenly."""
        self._heard_s = self._valid_s = -inf

    def hear(self, readings: Sequence[SensorReading], now_s: float) -> None:
        for reading in readings:
            self.signal, self._heard_s = reading.signal, now_s
            if reading.value:
                self.value, self._valid_s = reading.value, now_s
        if now_s - self._heard_s > _SILENT_S:
            self.signal = None
        if now_s - self._valid_s > _HOLDS_S:
            self.value = None
