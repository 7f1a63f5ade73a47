"""What a series of single supports says about whether someone is walking on a moving belt."""

from collections.abc import Sequence
from itertools import pairwise
from math import sqrt
from statistics import fmean, stdev

from controller.gait.footfalls import Footfall, Support

WHOLE_WIDTH = 0.7  # of a step's width; standing on both feet takes the CoP only half-way

_LEAST_WIDTH_M = 0.07  # feet side by side are no closer
_LEAST_BACKWARD_M_S = 0.06  # a 0.2 m/s belt, less the roll from heel to toe, with a margin
_LEAST_BACKWARD_M = 0.02  # for each foot, as the mean of the two
_MOST_FORWARD_M = 0.03  # a weak leg's roll can outrun a slow belt
_LEAST_RUNNING_BACKWARD_M = 0.12  # more than the rock from toes to heels in a jump on the spot
_MOST_SLOWING = 2.0  # of a step, against the longer of the two next to it
_MOST_WANDER = 0.3  # of the width: on one foot the CoP stays under that foot
_BRISK_FORWARD_M = 0.15

_FEWEST_STRIDES = 4
_LEAST_CREEP_M = 0.01  # in a stride
_LEAST_SCATTER_M = 0.005
_SURE = 4.0  # standard errors


def carried(supports: Sequence[Support]) -> bool:
    """Whether the belt plainly took the standing foot backward."""
    backward_m = sum(s.backward_m for s in supports)
    return (
        backward_m >= _LEAST_BACKWARD_M * len(supports)
        and backward_m >= _LEAST_BACKWARD_M_S * sum(s.duration_s for s in supports)
        and all(
            s.backward_m >= (_LEAST_RUNNING_BACKWARD_M if s.running else -_MOST_FORWARD_M)
            for s in supports
        )
    )


def creeps_backward(supports: Sequence[Support]) -> bool:
    """Whether the feet go backward stride after stride, however little.

    At 0.1 m/s a foot's roll all but cancels the belt, so one stride proves nothing.
    """
    strides_m = _strides_m(supports)
    if len(strides_m) < _FEWEST_STRIDES:
        return False
    standard_error_m = max(_LEAST_SCATTER_M, stdev(strides_m)) / sqrt(len(strides_m))
    return fmean(strides_m) >= max(_LEAST_CREEP_M, _SURE * standard_error_m)


def carried_as_usual(stride: Sequence[Support], usual: Sequence[Support]) -> bool:
    """Whether two supports went about as far backward as the `usual` ones do."""
    strides_m = _strides_m(usual)
    if len(strides_m) < 2 or fmean(strides_m) < _LEAST_CREEP_M / 2:
        return False
    scatter_m = max(2 * _LEAST_SCATTER_M, stdev(strides_m))
    return sum(s.backward_m for s in stride) >= fmean(strides_m) - _SURE * scatter_m


def from_foot_to_foot(supports: Sequence[Support]) -> bool:
    """Whether the whole weight passed to each side in turn, and rested there."""
    across_m = [b.y_m - a.y_m for a, b in pairwise(supports)]
    width_m = fmean(map(abs, across_m))
    return (
        all(a * b < 0 for a, b in pairwise(across_m))
        and width_m >= _LEAST_WIDTH_M
        and fmean(s.wander_m for s in supports) <= _MOST_WANDER * width_m
    )


def on_one_foot(support: Support, earlier: Sequence[Support]) -> bool:
    """Whether the CoP reached a foot's own track, by the width of the `earlier` steps."""
    widths_m = [abs(b.y_m - a.y_m) for a, b in pairwise(earlier[-3:])]
    return abs(support.y_m - earlier[-1].y_m) >= WHOLE_WIDTH * min(widths_m)


def in_rhythm(support: Support, neighbours: Sequence[Support]) -> bool:
    """Whether this step took no more than twice as long as the longest of its neighbours."""
    return support.total_s <= _MOST_SLOWING * max(s.total_s for s in neighbours)


def brisk(footfall: Footfall, support: Support) -> bool:
    """Whether the CoP jumped far forward, and quickly.

    That marks a step on a line, since rocking would take as long each way.
    """
    return (
        footfall.landing.forward_m >= _BRISK_FORWARD_M
        and support.double_s < 0.6 * support.duration_s
    )


def _strides_m(supports: Sequence[Support]) -> list[float]:
    """The backward travel of each pair of supports, counted from the last."""
    backward_m = [s.backward_m for s in reversed(supports)]
    return [a + b for a, b in zip(backward_m[::2], backward_m[1::2], strict=False)]
