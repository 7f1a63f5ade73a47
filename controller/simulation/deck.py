"""A simulated deck, whose gauges are off their nominal gains and places, and which may flex."""

import numpy as np

from controller.deck.calibration import Point
from controller.deck.geometry import Geometry
from controller.deck.loads import GRAVITY_M_S2, loads_from
from controller.dsp.grid import Floats
from controller.simulation.person import LEFT_FOOT, Motion
from controller.simulator_settings import SimulatorSettings

_LIGHTEST_N = 1.0  # a lighter load has no place to speak of, and bends nothing


class DeckModel:
    def __init__(self, geometry: Geometry, settings: SimulatorSettings) -> None:
        self.geometry, self._flex = geometry, settings.flex
        rng = np.random.default_rng(settings.seed)
        gains = 1 + settings.gain_error * rng.uniform(-1, 1, 6)
        self._counts_per_n = geometry.counts_per_n * gains
        gauges_m = geometry.positions_m + settings.misplacement_m * rng.uniform(-1, 1, (6, 2))
        self._shares = np.linalg.pinv(np.column_stack([np.ones(6), gauges_m]))

    def counts(self, loads: Floats) -> Floats:
        """What the six gauges read under a load that rests in one place, noise and zero aside."""
        if self._flex:
            loads = loads + self._flex * np.nan_to_num(_flexing(loads))
        return np.asarray(loads @ self._shares * self._counts_per_n)

    def counts_under_feet(self, motion: Motion) -> Floats:
        """What the six gauges read during a motion. Each foot bends the board where it stands."""
        loads, left = motion[:, :3], motion[:, LEFT_FOOT]
        if not (self._flex and left.size):
            return self.counts(loads)
        return self.counts(left) + self.counts(loads - left)

    def points(self, marks_m: list[tuple[float, float]], mass_kg: float) -> list[Point]:
        """The calibration points that a careful technician would capture on these marks."""
        x_m, y_m = np.array(marks_m).T
        counts = self.counts(loads_from(np.full(len(x_m), mass_kg * GRAVITY_M_S2), x_m, y_m))
        return [
            Point(x_mm=round(1e3 * x, 1), y_mm=round(1e3 * y, 1), mass_kg=mass_kg, counts=row)
            for (x, y), row in zip(marks_m, counts.round().tolist(), strict=True)
        ]


def _flexing(loads: Floats) -> Floats:
    """The change in what is read, shaped and sized after the prototype in Vágner (2023).

    That deck read loads near its middle too far out and those near its ends too far in, and read
    them heavy between the rows of gauges.
    """
    x_m, y_m = loads[:, 1:].T / np.where(loads[:, 0] >= _LIGHTEST_N, loads[:, 0], np.nan)
    read_x_m = x_m + 0.09 * np.sin(x_m * 2 * np.pi / 0.68) * np.exp(-((x_m / 0.9) ** 2)) - 0.1 * x_m
    read_y_m = y_m * (1.2 + 0.15 * np.cos(x_m * 2 * np.pi / 0.9)) + 0.02 * np.cos(x_m * 6)
    gain = 1.03 - 0.18 * np.cos(x_m * 2 * np.pi / 0.62) * np.exp(-((y_m / 0.25) ** 2))
    return loads_from(loads[:, 0] * gain, read_x_m, read_y_m) - loads
