"""Decides which footfalls are steps, and of which foot.

Swaying, rocking and shifting weight also move the CoP from foot to foot. What sets a step apart
is that the belt carries the standing foot backward, first on one side and then on the other.
Where the belt's speed is given, less of that needs to be seen.
"""

from dataclasses import replace
from itertools import pairwise

from controller.gait import evidence
from controller.gait.belt import Belt
from controller.gait.footfalls import LONGEST_TRANSFER_S, Footfall, Support
from controller.gait.steps import Side, SpeedSource
from controller.gait.transfers import Transfer

OPENING_STEPS = 4
_REMEMBERED_STEPS = 24
_LEAST_ADVANCE_M = 0.05
_CLEARLY_FORWARD_M = 0.10
_HALF_WIDTH = 0.35  # the least that a foot takes over when it lands to stand beside the other

# Feet alternate: the last side counts as up to this much evidence for the other.
_SIDE_MEMORY_M = 0.07


class BoutRule:
    """Takes footfalls in order and returns those that are now known to be steps."""

    def __init__(self, belt: Belt) -> None:
        self.open = False
        self._belt = belt
        self._footfalls: list[Footfall] = []  # those waiting for a bout to open
        self._supports: list[Support] = []  # theirs, or those of the open bout
        self._leftness_m = 0.0  # the evidence that the last step was the left foot's
        self._stood_on_one_foot = False

    def counts(self, landing: Transfer) -> bool:
        """Whether this next landing is a step whatever follows it.

        At a stop the weight settles between the feet, slowly or by a little, and that is no step.
        """
        if not (self.open and self._stood_on_one_foot):
            return False
        if landing.flight or landing.forward_m >= _CLEARLY_FORWARD_M:
            return True
        width_m = abs(self._supports[-1].y_m - self._supports[-2].y_m)
        lasted_s = landing.lift_s - landing.strike_s if landing.lift_s and landing.strike_s else 0
        return lasted_s <= LONGEST_TRANSFER_S and abs(landing.leftward_m) >= _HALF_WIDTH * width_m

    def add(self, footfall: Footfall) -> list[tuple[Side, Footfall]]:
        """Takes the next footfall, and returns those that it shows to be steps."""
        if not self.open:
            return self._try_opening(footfall)
        if footfall.support and self._continues(self._supports, footfall.support):
            return [self._accept(footfall)]
        closing = []
        if self.counts(footfall.landing):
            closing.append(self._accept(replace(footfall, support=None)))
        self.open, self._supports = False, []
        return closing

    def _try_opening(self, footfall: Footfall) -> list[tuple[Side, Footfall]]:
        if footfall.support is None:
            self._footfalls, self._supports = [], []
            return []
        self._footfalls = [*self._footfalls, footfall][-_REMEMBERED_STEPS:]
        self._supports = [*self._supports, footfall.support][-_REMEMBERED_STEPS:]
        if (first := self._first_step()) is None:
            return []
        footfalls, supports = self._footfalls[first:], self._supports[first:]
        self.open, self._footfalls, self._supports = True, [], []
        # Feet alternate, so all these moves tell on which side the foot before the first was.
        leftward_m = [b.y_m - a.y_m for a, b in pairwise(supports)]
        self._leftness_m = sum(leftward_m[::2]) - sum(leftward_m[1::2])
        return [self._accept(f) for f in footfalls]

    def _first_step(self) -> int | None:
        """Which of the waiting footfalls opens a bout, if one does. The earliest is preferred."""
        last_start = len(self._supports) - OPENING_STEPS
        if last_start < 0:
            return None
        first = last_start + 1
        while first > 0 and _is_stepping(self._supports[first - 1 :]):
            first -= 1
        for start in range(first, last_start + 1):
            if self._opens_slowly(self._footfalls[start], self._supports[start:]):
                return start
        if _opens_plainly(self._footfalls[last_start:], self._supports[last_start:]):
            return last_start
        return None

    def _opens_slowly(self, first: Footfall, supports: list[Support]) -> bool:
        """Whether these open a bout of steps too slow for one stride to show a moving belt."""
        source = self._belt.given_for(supports)
        moving = source is SpeedSource.SENSOR or (
            evidence.creeps_backward(supports)
            and (source is not None or evidence.carried(supports))
            and evidence.carried_as_usual(supports[:2], supports[2:])
        )
        started = not self._belt.stands_still(first.strike_s)
        return moving and started and _is_whole_width(first, *supports[:2])

    def _continues(self, earlier: list[Support], support: Support) -> bool:
        if _follows_plainly(earlier, support):
            return True
        stride = [earlier[-1], support]
        return (
            _is_stepping([*earlier[-3:], support])
            and (
                self._belt.given_for(stride) is SpeedSource.SENSOR
                or evidence.carried_as_usual(stride, earlier)
            )
            and not self._belt.stands_still(support.start_s)
        )

    def _accept(self, footfall: Footfall) -> tuple[Side, Footfall]:
        """Makes this footfall a step of the open bout, and decides its side."""
        leftward_m, earlier = footfall.landing.leftward_m, self._supports
        if support := footfall.support:
            if earlier:
                leftward_m = support.y_m - earlier[-1].y_m
            self._stood_on_one_foot = len(earlier) >= 2 and _stood_alone(footfall, support, earlier)
            self._supports = [*earlier, support][-_REMEMBERED_STEPS:]
        memory_m = min(max(0.7 * self._leftness_m, -_SIDE_MEMORY_M), _SIDE_MEMORY_M)
        self._leftness_m = leftward_m - memory_m
        return Side.LEFT if self._leftness_m > 0 else Side.RIGHT, footfall


def _is_stepping(supports: list[Support]) -> bool:
    """Whether the weight passed wholly from foot to foot in a rhythm, on a moving belt or not."""
    if len(supports) < 3:
        return True
    return (
        evidence.from_foot_to_foot(supports)
        and evidence.in_rhythm(supports[0], supports[1:3])
        and all(
            evidence.in_rhythm(support, supports[n - 2 : n])
            and evidence.on_one_foot(support, supports[:n])
            for n, support in enumerate(supports[2:], 2)
        )
    )


def _follows_plainly(earlier: list[Support], support: Support) -> bool:
    if not evidence.carried([earlier[-1], support]):
        return False
    if len(earlier) < 2:
        return True
    # Standing on both feet rests between their tracks; a weak leg still has a track of its own.
    return evidence.in_rhythm(support, earlier[-2:]) and (
        evidence.on_one_foot(support, earlier) or evidence.carried([support])
    )


def _opens_plainly(footfalls: list[Footfall], supports: list[Support]) -> bool:
    """Whether these open a bout of ordinary steps. The test is stricter than for going on."""
    if not all(_follows_plainly(supports[:n], supports[n]) for n in range(1, len(supports))):
        return False
    if not evidence.in_rhythm(supports[0], supports[1:3]):
        return False
    if supports[0].backward_m <= 0 or not _is_a_landing(footfalls[0], *supports[:2]):
        return False
    on_a_line = all(
        s.running or evidence.brisk(f, s) for f, s in zip(footfalls, supports, strict=True)
    )
    return on_a_line or evidence.from_foot_to_foot(supports)


def _is_a_landing(footfall: Footfall, support: Support, following: Support) -> bool:
    """Tells a first step from the shift of weight that prepares it.

    That shift starts between the feet, so it is only half a step wide, and it gains no ground on
    a belt that is gathering speed.
    """
    if support.double_s == 0 or evidence.brisk(footfall, support):
        return evidence.carried([support])
    double_s = min(support.double_s, following.double_s)
    belt_m = double_s * support.backward_m / support.duration_s / 2
    advanced = footfall.landing.forward_m + belt_m >= _LEAST_ADVANCE_M
    return advanced and _is_whole_width(footfall, support, following)


def _is_whole_width(footfall: Footfall, support: Support, following: Support) -> bool:
    width_m = abs(following.y_m - support.y_m)
    return abs(footfall.landing.leftward_m) >= evidence.WHOLE_WIDTH * width_m


def _stood_alone(footfall: Footfall, support: Support, earlier: list[Support]) -> bool:
    """Whether this foot bore all the weight while the belt still ran, so that the other swung."""
    same_foot_m = earlier[-2].backward_m
    on_the_belt = support.backward_m >= min(same_foot_m / 3, same_foot_m - 0.02)
    return on_the_belt and (
        support.running
        or evidence.on_one_foot(support, earlier)
        or (evidence.brisk(footfall, support) and evidence.carried([support]))
    )
