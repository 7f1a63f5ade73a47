"""Fits one dying oscillation to a signal."""

from dataclasses import dataclass

import numpy as np

from controller.dsp.grid import RATE_HZ, Floats

# A search over all of these cannot be caught in a wrong minimum, as an optimiser can.
_FREQUENCIES_HZ = np.geomspace(4, 80, 300)
_DAMPINGS = np.geomspace(0.015, 0.7, 12)


@dataclass(frozen=True)
class RingDown:
    frequency_hz: float
    """The frequency that the oscillation would have without damping, to about 1 %."""
    explained: float
    """The share of the signal's power that the oscillation accounts for."""


def fit_ring_down(values: Floats) -> RingDown:
    """The best fit by least squares, to values on the grid that die away toward zero."""
    angles = 2 * np.pi * np.outer(_FREQUENCIES_HZ, np.arange(len(values)) / RATE_HZ)
    fits = []
    for damping in _DAMPINGS:
        waves = np.exp((1j * np.sqrt(1 - damping**2) - damping) * angles)
        shapes = np.stack([waves.real, waves.imag], axis=1)
        overlaps = (shapes @ values)[..., None]
        sizes = np.linalg.solve(shapes @ shapes.transpose(0, 2, 1), overlaps)
        explained = (sizes * overlaps).sum(axis=(1, 2)) / max(values @ values, 1e-12)
        fits.append(RingDown(float(_FREQUENCIES_HZ[explained.argmax()]), float(explained.max())))
    return max(fits, key=lambda fit: fit.explained)
