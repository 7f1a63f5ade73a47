"""Sway figures, gathered in fixed memory. They follow Santos and Duarte (2016)."""

from dataclasses import dataclass
from math import expm1, log

import numpy as np

from controller.balance.spectrum import Spectrum, welch_spectrum
from controller.dsp.buffers import Sketch
from controller.dsp.grid import RATE_HZ, Block, Floats, samples

_FEWEST_SAMPLES = samples(1.0)
_THINNING = 4  # 50 Hz is ample after a 10 Hz filter
_SHORTEST_SPECTRUM_S = 5.0
_LONGEST_SPECTRUM_S = 600.0
_RING_M = 0.0005
_RINGS = 1000


@dataclass(frozen=True)
class Ellipse:
    """The 95 % prediction ellipse: `centre_m + axes_m @ (cos, sin)`."""

    centre_m: Floats
    axes_m: Floats

    @property
    def area_m2(self) -> float:
        return float(np.pi * abs(np.linalg.det(self.axes_m)))

    def outline_m(self) -> Floats:
        return np.asarray(self.centre_m + circle_m(1) @ self.axes_m.T)


def circle_m(radius_m: float) -> Floats:
    angle = np.linspace(0, 2 * np.pi, 73)
    return np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle)])


class Sway:
    """Gathers the figures from blocks of force and CoP, measured from the target's centre."""

    def __init__(self) -> None:
        self.count = 0
        self._trace = Sketch(6000, 3, _THINNING)
        self._sum = np.zeros(3)
        self._products_m2 = np.zeros((2, 2))
        self._low_m, self._high_m = np.full(2, np.inf), np.full(2, -np.inf)
        self._path_m = np.zeros(3)  # in the plane, along x, along y
        self._moves = 0
        self._rings = np.zeros(_RINGS + 1, dtype=int)  # samples by distance from the centre
        self._last: Block | None = None
        self._stretch: list[Floats] = []
        self._stretch_count = 0
        self._longest: tuple[int, list[Floats]] = 0, []

    def add(self, block: Block) -> None:
        cop_m = block.values[:, 1:]
        joined_m = cop_m
        if self._last and self._last.stop == block.start:
            joined_m = np.concatenate([self._last.values[-1:, 1:], cop_m])
        else:
            self._stretch, self._stretch_count = [], 0
        self._last = block
        moves_m = np.abs(np.diff(joined_m, axis=0))
        self._path_m += [np.hypot(*moves_m.T).sum(), *moves_m.sum(axis=0)]
        self._moves += len(moves_m)
        self.count += len(cop_m)
        self._sum += block.values.sum(axis=0)
        self._products_m2 += cop_m.T @ cop_m
        self._low_m = np.minimum(self._low_m, cop_m.min(axis=0))
        self._high_m = np.maximum(self._high_m, cop_m.max(axis=0))
        rings = np.minimum(np.hypot(*cop_m.T) / _RING_M, _RINGS).astype(int)
        np.add.at(self._rings, rings, 1)
        self._trace.append(np.column_stack([np.arange(block.start, block.stop) / RATE_HZ, cop_m]))
        if self._stretch_count < samples(_LONGEST_SPECTRUM_S):
            self._extend_stretch(cop_m)

    @property
    def measurable(self) -> bool:
        """Whether there is enough for the figures below."""
        return self.count >= _FEWEST_SAMPLES and self._moves > 0

    @property
    def force_n(self) -> float:
        return float(self._sum[0] / self.count)

    @property
    def path_m(self) -> Floats:
        """The length of the CoP's path: in the plane, along x and along y."""
        return self._path_m

    @property
    def velocity_m_s(self) -> Floats:
        return self._path_m / (self._moves / RATE_HZ)

    @property
    def rms_m(self) -> Floats:
        return np.asarray(np.sqrt(self._covariance_m2().diagonal().clip(0)))

    @property
    def range_m(self) -> Floats:
        return np.asarray(self._high_m - self._low_m)

    def share_within(self, radius_m: float) -> float:
        """The share of the time spent within a radius of the centre.

        It works for any radius, so that resizing the target rescores the whole trial.
        """
        return float(self._rings[: round(radius_m / _RING_M)].sum() / self.count)

    def ellipse(self) -> Ellipse:
        n = self.count
        # With two degrees of freedom, F(0.95; 2, n − 2) has this closed form.
        f_quantile = (n - 2) / 2 * expm1(-2 * log(0.05) / (n - 2))
        scale = f_quantile * 2 * (n - 1) * (n + 1) / (n * (n - 2))
        variances_m2, directions = np.linalg.eigh(self._covariance_m2())
        return Ellipse(self._sum[1:] / n, directions * np.sqrt(scale * variances_m2.clip(0)))

    def trace(self) -> Floats:
        """Rows of time, x and y for plotting. A position of NaN breaks the line at each gap."""
        rows = self._trace.rows.copy()
        if len(rows) > 1:
            steps_s = np.diff(rows[:, 0])
            rows[:-1][steps_s > 1.5 * steps_s.min(), 1:] = np.nan
        return rows

    def spectrum(self) -> Spectrum | None:
        """The spectrum of the longest unbroken stretch. A join would add power everywhere."""
        count, pieces = self._longest
        if count < samples(_SHORTEST_SPECTRUM_S):
            return None
        return welch_spectrum(np.concatenate(pieces), RATE_HZ / _THINNING)

    def _extend_stretch(self, cop_m: Floats) -> None:
        """Keep every fourth sample of the present unbroken stretch, for the spectrum."""
        first = -self._stretch_count % _THINNING
        self._stretch.append(cop_m[first::_THINNING].copy())
        self._stretch_count += len(cop_m)
        longest_count, _ = self._longest
        if self._stretch_count > longest_count:
            self._longest = self._stretch_count, self._stretch

    def _covariance_m2(self) -> Floats:
        sum_m = self._sum[1:]
        return (self._products_m2 - np.outer(sum_m, sum_m) / self.count) / (self.count - 1)
