"""Tells a step from sway in a trial of quiet standing, by how far and how fast the CoP moves."""

from collections import deque
from math import inf

from controller.exercises.standing.base import HOP_S

_FORE_AFT_M = 0.12  # about half a foot's length

# To lift one foot is to bring the CoP under the other. With the feet a hand apart the middle of
# each is about 9 cm from the centre, and with the feet together about 5 cm.
_SIDEWAYS_APART_M = 0.075
_SIDEWAYS_TOGETHER_M = 0.05

# A short step of narrow feet can stay within those 5 cm, but it throws the CoP from one foot toward
# the other. In the trials of Santos and Duarte (2016) that were tried, sway covered at most 3.9 cm
# in half a second on firm ground, and 5.8 cm on foam.
_LURCH_TOGETHER_M = 0.06
_LURCH_S = 0.5


class StepRule:
    """Follows the CoP through one trial, hop by hop."""

    def __init__(self, feet_together: bool) -> None:
        self._sideways_m = _SIDEWAYS_TOGETHER_M if feet_together else _SIDEWAYS_APART_M
        self._lurch_m = _LURCH_TOGETHER_M if feet_together else inf
        self._recent_y_m: deque[float] = deque(maxlen=round(_LURCH_S / HOP_S))

    def is_step(self, x_m: float, y_m: float) -> bool:
        """Take the next hop's CoP, measured from the centre, and say whether it shows a step."""
        self._recent_y_m.append(y_m)
        lurched = max(self._recent_y_m) - min(self._recent_y_m) > self._lurch_m
        return lurched or abs(x_m) > _FORE_AFT_M or abs(y_m) > self._sideways_m
