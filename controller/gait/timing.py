"""Times heel strike and toe-off on the 20 Hz signals, once a transfer is known to be there."""

import numpy as np
import numpy.typing as npt

from controller.deck.loads import FORCE_FLOOR_N
from controller.dsp.grid import RATE_HZ, Floats, samples
from controller.dsp.peaks import Rise, corner
from controller.gait.signals import Signals

_CONTACT_N = 20.0  # the usual threshold of contact on a force plate
_MARGIN = samples(0.15)

# The fore-aft CoP holds the foot's roll, the belt and most of a deck's vibration. It is about
# five times as noisy as the sideways CoP, so each axis is weighted by the inverse square of that.
_AXIS_WEIGHTS = np.array([1.0, 25.0])

# A foot counts as down while it bears this share of the load, which is about the 20 N above.
_CONTACT_SHARE = 0.02
_CORNER_SLOPE = 0.35  # as a part of the transfer's mean slope
_TRACK_GAP, _TRACK_LENGTH, _SHORTEST_TRACK = samples(0.02), samples(0.18), samples(0.04)
_STEEPEST_TRACK = 0.3  # as a part of the transfer's mean slope


def time_double_support(
    signals: Signals, start: int, diagonal: Floats, rise: Rise
) -> tuple[float, float]:
    """Heel strike and the other foot's toe-off, as indices into the window from `start`.

    Seen from the foot that stands, the CoP rests, travels to the other foot, and rests again.
    How far it has come is the share of the load that the landing foot bears.
    """
    first, last = _without_plateaus(diagonal, rise)
    middle = first + _first_true(diagonal[first:] >= (diagonal[first] + diagonal[last]) / 2)
    share = _landing_share(signals, start, start + len(diagonal), first, last)
    return _strike(share, first, middle, last), _toe_off(share, first, middle, last)


def _landing_share(signals: Signals, start: int, stop: int, first: int, last: int) -> Floats:
    """The CoP's way from foot to foot, less the belt. It grows by 1 from `first` to `last`."""
    coarse_m = signals.coarse_cop_m(start, stop)
    low, high = max(0, first - _MARGIN), min(len(coarse_m) - 1, last + _MARGIN)
    before_m = (coarse_m[first, 0] - coarse_m[low, 0]) / max(1, first - low)
    after_m = (coarse_m[high, 0] - coarse_m[last, 0]) / max(1, high - last)
    drift_m = np.array([min(0.0, before_m, after_m), 0.0])
    travel_m = coarse_m[last] - coarse_m[first] - drift_m * (last - first)
    along = _AXIS_WEIGHTS * travel_m
    fine_m = signals.fine_cop_m(start, stop) - np.arange(stop - start)[:, None] * drift_m
    return np.asarray(fine_m @ along / (travel_m @ along))


def _strike(share: Floats, first: int, middle: int, last: int) -> float:
    """The index of the strike. A foot is loaded abruptly, so it lies just past the corner."""
    low = max(0, first - _MARGIN)
    bend = low + corner(share[low:middle], _CORNER_SLOPE / (last - first))
    above = share[bend : last + 1] - share[bend] - _CONTACT_SHARE
    return bend + _crossing(above, _first_true(above >= 0) - 1)


def _toe_off(share: Floats, first: int, middle: int, last: int) -> float:
    """The last moment at which the CoP was still short of the standing foot's own track.

    That track can drift the same way as the transfer, which in slow gait blurs the corner. So the
    corner is sought with the slope of the transfer's later part, and only says where the track is.
    """
    slope = 1 / (last - first)
    late = middle + _first_true(share[middle:] >= 0.2 * share[first] + 0.8 * share[last])
    late_slope = min(max(slope, (share[late] - share[middle]) / max(1, late - middle)), 2 * slope)
    high = min(len(share) - 1, last + _MARGIN)
    bend = high - corner(-share[middle : high + 1][::-1], _CORNER_SLOPE * late_slope)
    on_track = bend + _TRACK_GAP
    track = share[on_track : on_track + _TRACK_LENGTH]
    if len(track) < _SHORTEST_TRACK:
        return bend
    offsets = np.arange(len(track)) - (len(track) - 1) / 2
    drift = min(max(0.0, offsets @ track / (offsets @ offsets)), _STEEPEST_TRACK * slope)
    expected = track.mean() + drift * (offsets[0] + np.arange(middle - on_track, 0))
    short = np.flatnonzero(expected - share[middle:on_track] >= _CONTACT_SHARE)
    return middle + int(short[-1]) + 0.5 if len(short) else bend


def _without_plateaus(diagonal: Floats, rise: Rise) -> tuple[int, int]:
    """Where the climb begins and ends. The trough and the peak can lie anywhere on a plateau."""
    climb = diagonal[rise.trough : rise.peak + 1]
    slope = rise.height / (len(climb) - 1) / 4
    first = corner(climb, slope)
    return rise.trough + first, rise.peak - corner(-climb[first:][::-1], slope)


def time_flight(signals: Signals, start: int, stop: int) -> tuple[float, float]:
    """Toe-off and strike, in seconds, around the unloaded samples from `start` to `stop`."""
    first = max(signals.start, start - _MARGIN)
    force_n = signals.force_n(first, stop + 1)
    unloaded_n = force_n[start - first :]
    # Measured from the level in flight, so that a drifting zero does not move the events.
    zero_n = float(np.median(unloaded_n[unloaded_n <= max(FORCE_FLOOR_N, unloaded_n.min())]))
    above_n = force_n - (zero_n + _CONTACT_N)
    below = np.flatnonzero(above_n < 0)
    last_before = np.flatnonzero(above_n[: start - first] >= 0)
    lift = int(below[below > last_before[-1]][0]) if len(last_before) else start - first
    return (
        (first + _crossing(above_n, lift - 1)) / RATE_HZ,
        (first + _crossing(above_n, int(below[-1]))) / RATE_HZ,
    )


def _crossing(values: Floats, index: int) -> float:
    """Where the line from `index` to the next value meets zero."""
    if not 0 <= index < len(values) - 1 or values[index] * values[index + 1] >= 0:
        return float(max(index, 0))
    return index + float(values[index] / (values[index] - values[index + 1]))


def _first_true(mask: npt.NDArray[np.bool_]) -> int:
    """The first index at which the mask holds, or 0 if there is none."""
    return int(mask.argmax())
