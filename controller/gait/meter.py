"""Measures each step against the one before it."""

from collections import deque
from dataclasses import replace
from typing import Any

from controller.gait.belt import Belt
from controller.gait.butterfly import Butterfly
from controller.gait.footfalls import Footfall, Support
from controller.gait.forces import FORCE_MEASURES, MeanCurves, stance_force
from controller.gait.roll import PACE_SUPPORTS, SHAPE_SUPPORTS, Estimate, estimate_speed
from controller.gait.steps import Mode, Side, SpeedSource, Step

_Measures = dict[str, Any]
"""Some of the fields of a `Step`, by name."""


class StepMeter:
    """Appends to `steps`. A step gets its toe-off and force when the next is measured."""

    def __init__(self, belt: Belt) -> None:
        self.steps: list[Step] = []
        self.distance_m = self.distance_low_m = self.distance_high_m = self.estimated_m = 0.0
        self.butterfly = Butterfly()
        self.curves = MeanCurves()
        self._belt = belt
        self._supports: deque[Support] = deque(maxlen=SHAPE_SUPPORTS)
        self._last_support: Support | None = None
        self.in_bout = 0
        """How many steps the open bout has."""

    def measure(self, footfalls: list[tuple[Side, Footfall]]) -> None:
        """Adds a step for each footfall. A bout's first steps share one estimate of speed."""
        shared = 0 if self.in_bout else PACE_SUPPORTS
        for _, footfall in footfalls[:shared]:
            self._remember(footfall)
        for number, (side, footfall) in enumerate(footfalls):
            earlier, support = self._last_support, footfall.support
            if number >= shared:
                self._remember(footfall)
            if support:
                self._belt.observe(support, list(self._supports))
                if footfall.landing.lift_s is not None:
                    self.lift(footfall.landing.lift_s)
            if earlier and support:
                self._add_force(earlier, support)
                if side is Side.RIGHT:
                    self.butterfly.add(earlier.path_m, support.path_m)
            self.steps.append(self._step(side, footfall, earlier))
            self.in_bout, self._last_support = self.in_bout + 1, support

    def lift(self, time_s: float) -> None:
        """Notes when the foot of the last step left the deck."""
        if self.in_bout:
            step = self.steps[-1]
            stance_s = time_s - step.heel_strike_s
            self.steps[-1] = replace(step, toe_off_s=time_s, stance_time_s=stance_s)

    def end_bout(self) -> None:
        self._supports.clear()
        self.in_bout, self._last_support = 0, None

    def _remember(self, footfall: Footfall) -> None:
        """A step onto the deck, which lifts no other foot there, says nothing of the speed."""
        if footfall.support and footfall.landing.lift_s is not None:
            self._supports.append(footfall.support)

    def _add_force(self, own: Support, following: Support) -> None:
        if force := stance_force(own.forces, following.forces, own.total_s):
            self.curves.add(self.steps[-1].side, force)
            measures = {key: getattr(force, key) for key in (*FORCE_MEASURES, "ringing_share")}
            self.steps[-1] = replace(self.steps[-1], **measures)

    def _step(self, side: Side, footfall: Footfall, earlier: Support | None) -> Step:
        """`earlier` is the support of the step before, unless this one opens its bout."""
        landing, support, supports = footfall.landing, footfall.support, list(self._supports)
        running = landing.flight or (support is not None and support.running)
        pace, own_roll = estimate_speed(supports), self._belt.own_roll
        estimate = estimate_speed(supports, own_roll) if own_roll else pace
        measures: _Measures = {"pace_m_s": pace.m_s}
        if support:
            measures["load_n"] = support.forces.mean_n
            if not landing.flight and landing.lift_s is not None:
                measures["double_support_s"] = support.double_s
        if earlier:
            measures |= self._times_and_speed(footfall.strike_s, estimate)
        if earlier and support:
            measures["step_width_m"] = abs(support.y_m - earlier.y_m)
            if not measures["speed_doubted"]:
                measures |= self._length(earlier, support, estimate)
        return Step(side, Mode.RUN if running else Mode.WALK, footfall.strike_s, **measures)

    def _times_and_speed(self, strike_s: float, estimate: Estimate) -> _Measures:
        """Measures the time since the last strike, and adds its travel to the distance."""
        last_strike_s = self.steps[-1].heel_strike_s
        step_time_s = strike_s - last_strike_s
        lifted_s = self.steps[-2].toe_off_s if self.in_bout >= 2 else None
        speed = self._belt.speed(last_strike_s, strike_s, list(self._supports), estimate)
        self.distance_m += speed.m_s * step_time_s
        self.distance_low_m += speed.low_m_s * step_time_s
        self.distance_high_m += speed.high_m_s * step_time_s
        if speed.source is SpeedSource.ESTIMATED:
            self.estimated_m += speed.m_s * step_time_s
        return {
            "step_time_s": step_time_s,
            "swing_time_s": None if lifted_s is None else strike_s - lifted_s,
            "speed_m_s": speed.m_s,
            "speed_low_m_s": speed.low_m_s,
            "speed_high_m_s": speed.high_m_s,
            "speed_source": speed.source,
            "speed_doubted": speed.doubted,
            "treadmill_doubted": speed.treadmill_doubted,
        }

    def _length(self, earlier: Support, support: Support, estimate: Estimate) -> _Measures:
        """A step is as long as the feet's distance on the deck plus the belt's travel meanwhile."""
        speed = self._belt.speed(earlier.placed_s, support.placed_s, list(self._supports), estimate)
        if speed.doubted:
            return {"speed_doubted": True}
        on_deck_m, apart_s = support.x_m - earlier.x_m, support.placed_s - earlier.placed_s
        return {
            "step_length_m": on_deck_m + speed.m_s * apart_s,
            "length_low_m": on_deck_m + speed.low_m_s * apart_s,
            "length_high_m": on_deck_m + speed.high_m_s * apart_s,
        }
