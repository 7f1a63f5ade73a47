"""The slow wandering of a person's centre of pressure, as a sum of sines."""

import math

import numpy as np

from controller.dsp.grid import Floats

_TONES = 12
_STRETCH = 100  # samples


class Sway:
    """`size_m` is its root mean square from front to back. There is less of it sideways."""

    def __init__(self, size_m: float, rate_hz: int, rng: np.random.Generator) -> None:
        tones_hz = np.geomspace(0.06, 1.8, _TONES) * rng.uniform(0.9, 1.1, (2, 1))
        tones_hz *= rng.uniform(0.9, 1.1, tones_hz.shape)
        phases = rng.uniform(0, 2 * np.pi, tones_hz.shape)
        sizes = 1 / (1 + tones_hz / 0.35)  # most sway is slow
        sizes_m = sizes / np.sqrt((sizes**2).sum(1, keepdims=True) / 2) * size_m * [[1], [0.6]]
        # Each tone is the imaginary part of a turning complex number. Its turns within a stretch
        # are worked out once, because 24 sines for every sample would be most of a walk's cost.
        self._angle_per_sample = 2 * np.pi * tones_hz[..., None] / rate_hz
        self._at_start_m = (sizes_m * np.exp(1j * phases))[..., None]
        self._turns = np.exp(1j * self._angle_per_sample * np.arange(_STRETCH))

    def samples_m(self, first: int, count: int) -> Floats:
        """Two rows, ahead and to the left, of `count` samples from number `first` on."""
        starts = first + _STRETCH * np.arange(math.ceil(count / _STRETCH))
        at_starts_m = self._at_start_m * np.exp(1j * self._angle_per_sample * starts)
        stretches_m = at_starts_m.transpose(0, 2, 1) @ self._turns
        return np.asarray(stretches_m.imag.reshape(2, -1)[:, :count])
