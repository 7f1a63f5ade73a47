"""The figures of one lean toward a target, and the limits that eight of them outline."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, floor, tau

import numpy as np

from controller.dsp.grid import Floats

ANGLES = np.radians(np.arange(8) * 45.0)
"""The eight directions of a lean, from forward round by the right."""
DIRECTIONS = np.column_stack([np.cos(ANGLES), -np.sin(ANGLES)])

_LEAST_M = 0.01
_RESTING_M_S = 0.01
_SMOOTHING_S = 0.2


@dataclass(frozen=True)
class Lean:
    """The figures of one lean. Only the maximum is known if it gained less than a centimetre."""

    reaction_time_s: float | None = None
    lean_velocity_cm_s: float | None = None
    endpoint_cm: float | None = None
    max_excursion_cm: float | None = None
    directional_control_pct: float | None = None


def measure_lean(path_m: Floats, direction: Floats, step_s: float) -> Lean:
    """Measure a lean from the CoP's path, which is given from the centre and begins at the cue."""
    across = direction[::-1] * [1, -1]
    along_m = _smoothed(path_m @ direction, step_s)
    across_m = _smoothed(path_m @ across, step_s)
    farthest = int(along_m.argmax())
    if along_m[farthest] - along_m[0] < _LEAST_M:
        return Lean(max_excursion_cm=100 * max(0.0, float(along_m[farthest])))

    # Reaction and velocity go by when the first move has covered 5 % and 95 % of its way.
    start, end = _first_move(along_m, step_s)
    reached_m = np.maximum.accumulate(along_m[start : end + 1])
    way_m = np.ptp(reached_m)
    shares = (reached_m - reached_m[0]) / way_m
    early, late = np.interp([0.05, 0.95], shares, np.arange(len(shares)))
    toward_m = np.abs(np.diff(along_m[start : farthest + 1])).sum()
    aside_m = np.abs(np.diff(across_m[start : farthest + 1])).sum()
    return Lean(
        reaction_time_s=float(start + early) * step_s,
        lean_velocity_cm_s=float(90 * way_m / ((late - early) * step_s)),
        endpoint_cm=100 * float(along_m[end]),
        max_excursion_cm=100 * float(along_m[farthest]),
        directional_control_pct=100 * max(0.0, float(1 - aside_m / toward_m)),
    )


def _smoothed(values: Floats, step_s: float) -> Floats:
    half = round(_SMOOTHING_S / step_s / 2)
    window = np.hanning(2 * half + 3)[1:-1]
    return np.convolve(np.pad(values, half, "edge"), window / window.sum(), "valid")


def _first_move(along_m: Floats, step_s: float) -> tuple[int, int]:
    """The rows at which the first real move toward the target leaves rest and returns to it."""
    gained_m = along_m - along_m[0]
    under_way = int(np.argmax(gained_m >= max(_LEAST_M, gained_m.max() / 5)))
    resting = np.flatnonzero(np.gradient(along_m, step_s) < _RESTING_M_S)
    start = resting[resting < under_way].max(initial=0)
    end = resting[resting >= under_way].min(initial=len(along_m) - 1)
    return int(start), int(end)


def limit_toward_m(limits_m: Sequence[float], x: float, y: float) -> float:
    """The limit in the direction of a point, interpolated between the eight that were measured."""
    count = len(limits_m)
    place = atan2(-y, x) / tau * count
    before = floor(place)
    from_m, to_m = limits_m[before % count], limits_m[(before + 1) % count]
    return from_m + (place - before) * (to_m - from_m)
