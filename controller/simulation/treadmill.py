"""What an ordinary treadmill adds to its deck's readings: ringing, noise and a moved zero.

The sizes are settings. The shapes are plausible for a home treadmill, and not measured on one.
"""

from functools import partial

import numpy as np

from controller.dsp.grid import Floats
from controller.simulation.deck import DeckModel
from controller.simulation.person import MOTION_RATE_HZ, Motion
from controller.simulator_settings import ROLLER_UM, SimulatorSettings

# The belt's travel for one turn of the front roller, the rear roller and the motor.
_TURNS_M = np.array([0.2, ROLLER_UM / 1e6, 0.065])
BELT_LENGTH_M = 2.7
_SEAM_M = 0.03  # the belt's travel while the seam lifts it
_TAUT_M_S = 0.1  # from this speed on, the belt pulls and the machine shakes in full
_MAINS_HZ = 50.0

# The six gauges' parts of a force at the front roller, where the motor is, and at the rear one.
_FRONT = np.array([0.42, 0.38, 0.11, 0.09, 0.0, 0.0])
_REAR = _FRONT[::-1]


class Treadmill:
    """Turns one motion after another into counts. Where the motions are cut does not matter."""

    def __init__(self, deck: DeckModel, settings: SimulatorSettings) -> None:
        self._deck, self._settings = deck, settings
        rng = np.random.default_rng([settings.seed, 1])
        self._turn_phases = rng.uniform(0, 2 * np.pi, len(_TURNS_M))
        self._hum_phases = rng.normal(0, 0.5, 6)  # all six cables lie in much the same field
        self._offset_n = settings.zero_offset_n * rng.dirichlet(np.full(6, 2.0))
        self._travel_m, self._rows = rng.uniform(0, BELT_LENGTH_M), 0
        self._mounts = (
            _Mounts(settings.ringing_hz, settings.damping) if settings.ringing_hz else None
        )

    def counts(self, motion: Motion) -> Floats:
        """What the six gauges read, before each node's own noise and drift."""
        counts = self._deck.counts_under_feet(motion)
        if self._mounts:
            counts = self._mounts.pass_on(counts)
        added_n = self._offset_n + self._hum_n(len(motion)) + self._machine_n(motion[:, 3])
        return np.asarray(counts + added_n * self._deck.geometry.counts_per_n)

    def _hum_n(self, rows: int) -> Floats:
        time_s = (self._rows + np.arange(rows)) / MOTION_RATE_HZ
        self._rows += rows
        angles = 2 * np.pi * _MAINS_HZ * time_s[:, None] + self._hum_phases
        return np.asarray(self._settings.hum_n * np.sqrt(2) * np.sin(angles))

    def _machine_n(self, belt_m_s: Floats) -> Floats:
        """Return the forces of rollers, motor and seam, whose pitch follows the belt's speed."""
        settings, belt_m_s = self._settings, np.nan_to_num(belt_m_s)
        travel_m = self._travel_m + np.cumsum(belt_m_s) / MOTION_RATE_HZ
        self._travel_m += float(belt_m_s.sum()) / MOTION_RATE_HZ
        front, rear, motor = np.sin(2 * np.pi * travel_m[:, None] / _TURNS_M + self._turn_phases).T
        front_n = settings.roller_n * front + settings.motor_n * np.sqrt(2) * motor
        front_n += settings.seam_n * _seam(travel_m) + settings.belt_pull_n
        rear_n = settings.roller_n * rear + settings.seam_n / 2 * _seam(
            travel_m + BELT_LENGTH_M / 2
        )
        running = np.minimum(1, belt_m_s / _TAUT_M_S)
        return np.asarray(running[:, None] * (np.outer(front_n, _FRONT) + np.outer(rear_n, _REAR)))


def _seam(travel_m: Floats) -> Floats:
    """A bump of height 1, once in each round of the belt."""
    return np.asarray(np.sin(np.pi * np.minimum(1, travel_m % BELT_LENGTH_M / _SEAM_M)) ** 2)


class _Mounts:
    """The springs and dampers under the board, on which it rings."""

    def __init__(self, ringing_hz: float, damping: float) -> None:
        from scipy import signal  # its import takes a second, which a real station must not pay

        # Warped beforehand, so that the digital filter rings at the frequency asked for.
        omega = 2 * MOTION_RATE_HZ * np.tan(np.pi * ringing_hz / MOTION_RATE_HZ)
        mounts = [2 * damping * omega, omega**2]
        self._filter = partial(
            signal.lfilter, *signal.bilinear(mounts, [1, *mounts], MOTION_RATE_HZ)
        )
        self._state = np.zeros((2, 6))

    def pass_on(self, counts: Floats) -> Floats:
        """Turn the force on the board into the force that reaches the gauges."""
        counts, self._state = self._filter(counts, axis=0, zi=self._state)
        return np.asarray(counts)
