"""Points for time and balance. The limits are those of Grosek's (2023) program."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

Limits = tuple[float, float, float]
"""The largest values that still earn 100, 75 and 50 points."""

TASK_COUNT = 8
UNABLE = 0
_FLOOR = 25.0


@dataclass(frozen=True)
class Outcome:
    time_s: float
    time_points: float | None
    """The points for time. The stance tasks have none, since they are scored on balance alone."""
    balance: float
    """The task's own measure of balance, in its `balance_unit`."""
    balance_points: float
    left_right_ratio: float | None = None
    front_rear_ratio: float | None = None

    @property
    def score(self) -> int:
        return task_score(self.time_points, self.balance_points)


def banded(value: float, limits: Limits) -> float:
    """The points for a value. A limit belongs to the better band, despite rounding error."""
    return 100.0 - 25.0 * sum(value > limit + 1e-9 for limit in limits)


def evenness_pct(ratio: float) -> float:
    return 100 - 100 * abs(ratio - 1)


def floored(points: float) -> float:
    """The points, but no fewer than the 25 that any completed task earns."""
    return max(_FLOOR, points)


def task_score(time_points: float | None, balance_points: float) -> int:
    """A task's score in whole points, with halves rounded up as in the published table."""
    points = balance_points if time_points is None else 0.75 * time_points + 0.25 * balance_points
    return math.floor(points + 0.5 + 1e-9)


def total(scores: Sequence[int | None]) -> float | None:
    """The mean of all eight scores, `UNABLE` included, or None while any task lacks one."""
    known = [score for score in scores if score is not None]
    return sum(known) / TASK_COUNT if len(known) == len(scores) == TASK_COUNT else None
