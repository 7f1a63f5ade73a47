"""The simulated patients of the exercises that are done standing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from controller.balance.lean import DIRECTIONS
from controller.balance.road import road_centre
from controller.deck.loads import GRAVITY_M_S2
from controller.exercises.guided import Stage
from controller.exercises.standing.game import Game
from controller.exercises.standing.limits import Limits
from controller.exercises.standing.sensory import Mctsib, Romberg
from controller.exercises.standing.tracking import Tracking
from controller.exercises.standing.weight_bearing import WeightBearing
from controller.simulation.patients.base import SimulatedPatient
from controller.simulation.person import Motion, Person
from controller.simulator_settings import SimulatorSettings

SWAY_GAINS = {"open": 1.0, "closed": 1.5, "foam_open": 2.0, "foam_closed": 3.5}
FOAM_KG = 1.5
REACTION_S, LEAN_S = 0.4, 1.0
LIMITS_M = (0.09, 0.085, 0.08, 0.06, 0.05, 0.05, 0.06, 0.07)  # weaker to the left

_GLANCE_S = 0.04  # how often a patient looks at the screen
_FOOT_WIDTH_M = 0.09


class SwayingPatient(SimulatedPatient):
    """Sways more, the harder the condition of the trial."""

    def act(self, test: Romberg) -> Iterator[Motion]:
        self.person.sway_gain = SWAY_GAINS[test.condition]
        yield from self.person.wait(0.1)


class PatientWithFeetTogether(SwayingPatient):
    does = (Romberg,)

    def __init__(self, settings: SimulatorSettings, began_s: float = 0.0) -> None:
        super().__init__(settings, began_s)
        self.person.stance_width_m = _FOOT_WIDTH_M


class PatientOnFoam(SwayingPatient):
    """Steps off while the foam is weighed, and then stands on it."""

    does = (Mctsib,)

    def act(self, test: Any) -> Iterator[Motion]:
        foam_kg = FOAM_KG if test.condition.startswith("foam") else 0.0
        foam = foam_kg * GRAVITY_M_S2 * np.array([1, 0.05, 0, 0, 0, 0, 0])
        if test.weighing and self.person.on_deck:
            yield from self.person.step_off()
        elif not test.weighing and not self.person.on_deck:
            yield from (motion + foam for motion in self.person.step_on())
        yield from (motion + foam for motion in super().act(test))


class LeaningPatient(SimulatedPatient):
    """Leans to their own limit toward each target, after a fixed reaction time."""

    does = (Limits,)

    _aim: int | None = None

    def act(self, test: Limits) -> Iterator[Motion]:
        self.person.sway_gain = 0.3
        aim = test.target
        if aim == self._aim:
            yield from self.person.wait(_GLANCE_S)
            return
        self._aim = aim
        yield from self.person.wait(REACTION_S)
        to_m = np.zeros(2) if aim is None else self.effort * LIMITS_M[aim] * DIRECTIONS[aim]
        yield from self.person.lean(to_m, LEAN_S)


class WeightSharingPatient(SimulatedPatient):
    does = (WeightBearing,)

    def act(self, task: WeightBearing) -> Iterator[Motion]:
        """Shift toward the share that is asked, from 40 % on the left when left to themselves."""
        asked_pct = task.settings.left_share_pct if task.stage is Stage.RUNNING else 40
        left_pct = 40 + self.effort * (asked_pct - 40)
        y_m = (left_pct - 50) * task.settings.foot_spacing_cm / 1e4
        yield from _drift(self.person, [0, y_m], 0.5)


class TrackingPatient(SimulatedPatient):
    """Follows the target, looking a little ahead of it."""

    does = (Tracking,)

    def act(self, task: Tracking) -> Iterator[Motion]:
        yield from _drift(self.person, self.effort * task.target_m(task.run_s + 0.2), 0.2)


class SteeringPatient(SimulatedPatient):
    """Keeps to the road's middle, but makes for the stars and goes round the cones."""

    does = (Game,)

    def act(self, game: Game) -> Iterator[Motion]:
        self.person.sway_gain, road = 0.2, game.road
        thing, across = road.things[0], road_centre(road.along_m + 0.4 * road.speed_m_s)
        if thing.along_m - road.along_m < 1.5 * road.speed_m_s:
            aside = 0.45 if thing.across < road_centre(thing.along_m) else -0.45
            across = thing.across if thing.star else thing.across + aside
        y_m = self.effort * across * game.full_lean_m(leftward=across > 0)
        yield from _drift(self.person, [0, y_m], 0.2)


def _drift(person: Person, toward_m: Any, within_s: float) -> Iterator[Motion]:
    """Move the CoP for one glance, at the pace that would reach the point in `within_s`."""
    now_m = person.lean_m
    return person.lean(now_m + (toward_m - now_m) * _GLANCE_S / within_s, _GLANCE_S, eased=False)
