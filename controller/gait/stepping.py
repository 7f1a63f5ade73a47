"""Notices stepping whether or not it can be counted."""

from controller.gait import evidence
from controller.gait.footfalls import Footfall

_LEAST_SIDEWAYS_M = 0.045  # more than sway, even on foam with the eyes closed
_WIDE_M = 0.10  # more than a patient with ataxia sways, four times in a row
_LONGEST_STEP_S = 3.5
_SHORTEST_CHAIN = 5
_SHIFTS_AT_THE_ENDS = 2  # a shift of weight prepares a walk, and another ends it


class SteppingWatch:
    """Follows each chain of footfalls that look like steps, and how many of them were counted."""

    def __init__(self) -> None:
        self.waiting = 0
        """How many footfalls the present chain has had since the last one that was counted."""
        self._earlier_uncounted = self._seen = self._counted = self._unmistakable = 0
        self._last: Footfall | None = None

    @property
    def uncounted(self) -> int:
        """About how many steps were seen so far and not counted."""
        if self._seen < _SHORTEST_CHAIN:
            return self._earlier_uncounted
        return self._earlier_uncounted + max(0, self._seen - self._counted - _SHIFTS_AT_THE_ENDS)

    def goes_on(self, now_s: float) -> bool:
        """Whether the chain's next footfall may still come. Each is known about a step late."""
        if self._last is None or self._last.support is None:
            return False
        return now_s - self._last.strike_s <= 3 * self._last.support.total_s + 1.0

    def in_a_row(self, now_s: float) -> int:
        """How many of the latest footfalls no standing person's sway could have made."""
        return self._unmistakable if self.goes_on(now_s) else 0

    def add(self, footfall: Footfall, counted: int) -> None:
        """Takes the next footfall. `counted` is how many steps it added to the bout."""
        last, support = self._last, footfall.support
        on_a_line = support is not None and (
            evidence.carried([support]) and (support.running or evidence.brisk(footfall, support))
        )
        sideways_m = footfall.landing.leftward_m
        if not (counted or on_a_line or abs(sideways_m) >= _LEAST_SIDEWAYS_M):
            self._unmistakable = 0
            return
        if last is None or footfall.strike_s - last.strike_s > _LONGEST_STEP_S:
            self._earlier_uncounted = self.uncounted
            self.waiting = self._seen = self._counted = self._unmistakable = 0
        self._last = footfall
        self._seen += 1
        self._counted += counted
        self.waiting = 0 if counted else self.waiting + 1
        rested = support is not None and support.wander_m <= 0.3 * abs(sideways_m)
        if counted or on_a_line or (rested and abs(sideways_m) >= _WIDE_M):
            self._unmistakable += 1
        else:
            self._unmistakable = 0
