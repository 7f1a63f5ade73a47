"""The sway spectrum, after Santos and Duarte (2016)."""

from dataclasses import dataclass

import numpy as np

from controller.dsp.grid import Floats


@dataclass(frozen=True)
class Spectrum:
    frequency_hz: Floats
    power_m2_hz: Floats
    """The power at each frequency, in one column for x and one for y."""

    @property
    def mean_freq_hz(self) -> float | None:
        """The mean of both axes' mean frequencies, weighted by their power."""
        power = self.power_m2_hz.sum(axis=1)
        power[[0, -1]] /= 2  # the trapezoid rule
        if power.sum() * self.frequency_hz[1] < 1e-18:
            return None
        return float(np.average(self.frequency_hz, weights=power))


def welch_spectrum(cop_m: Floats, rate_hz: float) -> Spectrum:
    """Welch's spectrum from three overlapping Hann segments, each half of the whole.

    A segment's length is even, since an odd one would leave no room for the third. The result
    equals `scipy.signal.welch`, whose import would cost the kiosk a second and 37 MB.
    """
    quarter = len(cop_m) // 4
    window = np.hanning(2 * quarter + 1)[:-1, None]
    segments_m = np.array([cop_m[n * quarter : (n + 2) * quarter] for n in range(3)])
    spectra_m = np.fft.rfft(window * (segments_m - segments_m.mean(axis=1, keepdims=True)), axis=1)
    power_m2_hz = (np.abs(spectra_m) ** 2).mean(axis=0) / (rate_hz * (window**2).sum())
    power_m2_hz[1:-1] *= 2  # one-sided
    return Spectrum(np.asarray(np.fft.rfftfreq(2 * quarter, 1 / rate_hz), float), power_m2_hz)
