"""One foot's vertical force, taken from the deck's total through double support.

While both feet are down, the CoP's way from the one's track to the other's gives their shares.
The narrower the step, the more a foot's own wander upsets that. Each foot bends the deck where it
stands, so its force is corrected for flex at its own place, after the split.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from controller.bus.assembler import Flex
from controller.deck.loads import cop_m
from controller.dsp.fir import kaiser_taps
from controller.dsp.grid import RATE_HZ, Floats, samples
from controller.gait.signals import Signals
from controller.gait.steps import Side

NARROWEST_M = 0.08
CURVE_POINTS = 101
FORCE_MEASURES = ("peak_force_n", "impulse_n_s", "loading_rate_n_s")

_CURVE_SHARES = np.linspace(0, 1, CURVE_POINTS)
_BESIDE = samples(0.06)  # a foot's track is read over this long beside the double support

# The first stops ringing from 11 Hz up, and takes about 1 % off a fast walker's peak.
_RINGING_DECK_TAPS, _QUIET_DECK_TAPS = kaiser_taps(7, 7), kaiser_taps(9, 8)

# The loading rate needs the quick part of the force, where a deck's ringing is. A foot's own
# transient is over within 0.1 s, so whatever shakes after that is the deck.
_AFTER_THE_STRIKE = slice(samples(0.1), samples(0.25))
MOST_RINGING_SHARE = 0.025


@dataclass(frozen=True)
class StepForces:
    """The two feet's forces from one strike to the next."""

    own_n: Floats
    other_n: Floats
    """The other foot's force, until it lifts."""
    split: bool
    """False where the feet were too close to tell apart, so that only the sum can be trusted."""

    @property
    def mean_n(self) -> float:
        return float((self.own_n.sum() + self.other_n.sum()) / len(self.own_n))


@dataclass(frozen=True)
class StanceForce:
    curve_n: Floats
    """The force from 0 to 100 % of stance."""
    peak_force_n: float
    impulse_n_s: float
    loading_rate_n_s: float
    ringing_share: float
    """What still shakes once the strike is over, as a share of the peak."""


def step_forces(
    signals: Signals, strike: int, lift: int, track_m: Floats, flex: Flex | None
) -> StepForces:
    """Splits the force between the feet.

    `track_m` is where the landing foot was, at each sample from its strike to the next.
    """
    own_n, double = signals.force_n(strike, strike + len(track_m)).copy(), lift - strike
    other_n, split = np.empty(0), True
    if double > 0:
        before = signals.fine_loads(max(signals.start, strike - _BESIDE), strike + 1)
        beside = np.array([before.mean(0), signals.fine_loads(lift, lift + _BESIDE).mean(0)])
        from_m, to_m = cop_m(beside)[:, 1]
        split = bool(abs(to_m - from_m) >= NARROWEST_M)
        if split:
            sideways_n_m = signals.fine_loads(strike, lift)[:, 2]
            other_n = (own_n[:double] * to_m - sideways_n_m) / (to_m - from_m)
        else:
            other_n = own_n[:double] * (1 - np.arange(double) / double)
        own_n[:double] -= other_n
        if flex:  # the belt carries both feet alike, so they stay as far apart as they began
            other_m = cop_m(flex.corrected(beside[:1]))
            apart_m = other_m - track_m[0] + (track_m[1] - track_m[0]) * len(before) / 2
            other_n *= flex.gain_at(track_m[:double] + apart_m)
    return StepForces(own_n * flex.gain_at(track_m) if flex else own_n, other_n, split)


def stance_force(own: StepForces, following: StepForces, contact_s: float) -> StanceForce | None:
    """One foot's force from strike to toe-off, or None if the feet were too close to split it.

    `contact_s` is how long it was down before the next foot landed or a flight began.
    """
    if not (own.split and following.split):
        return None
    force_n = np.concatenate([own.own_n[: samples(contact_s) + 1], following.other_n])
    smooth_n = _smoothed(force_n, _RINGING_DECK_TAPS)
    after_n = (force_n - smooth_n)[_AFTER_THE_STRIKE]
    ringing_share = _deviation(after_n) / float(smooth_n.max()) if len(after_n) else 0.0
    if ringing_share <= MOST_RINGING_SHARE:
        smooth_n = _smoothed(force_n, _QUIET_DECK_TAPS)
    return StanceForce(
        np.interp(_CURVE_SHARES * (len(force_n) - 1), np.arange(len(force_n)), smooth_n),
        peak_force_n=float(smooth_n.max()),
        impulse_n_s=float(force_n.sum() / RATE_HZ),
        loading_rate_n_s=_loading_rate_n_s(force_n),
        ringing_share=ringing_share,
    )


def _deviation(values: Floats) -> float:
    """The standard deviation, in a third of the time that `std` takes for so few values."""
    offsets = values - values.sum() / len(values)
    return sqrt(offsets @ offsets / len(values))


def _smoothed(force_n: Floats, taps: Floats) -> Floats:
    """Filters one stance. Outside it the force is truly zero, so it needs no other padding."""
    return np.convolve(force_n, taps)[len(taps) // 2 :][: len(force_n)]


def _loading_rate_n_s(force_n: Floats) -> float:
    """The mean slope from 20 to 80 % of the first peak."""
    rising_n = np.maximum.accumulate(force_n[: max(2, len(force_n) // 2)])
    early, late = np.interp(
        [0.2 * rising_n[-1], 0.8 * rising_n[-1]], rising_n, np.arange(len(rising_n))
    )
    return float(0.6 * rising_n[-1] * RATE_HZ / max(1.0, late - early))


class MeanCurves:
    """Each side's mean curve of force through stance."""

    def __init__(self) -> None:
        self._sums_n = {side: np.zeros(CURVE_POINTS) for side in Side}
        self._counts = dict.fromkeys(Side, 0)

    def add(self, side: Side, force: StanceForce) -> None:
        self._sums_n[side] += force.curve_n
        self._counts[side] += 1

    def means_n(self) -> dict[Side, Floats]:
        return {side: self._sums_n[side] / n for side, n in self._counts.items() if n}
