"""Whether anyone is still at the exercise in progress, and what they weigh."""

from statistics import fmean

from controller.deck.loads import FORCE_FLOOR_N, GRAVITY_M_S2
from controller.exercises.base import Exercise
from controller.exercises.guided import Guided
from controller.exercises.result import Result

_EMPTY_S = 120.0
_EMPTY_IN_A_TEST_S = 300.0  # a patient may sit down between trials, or within a six-minute walk
_UNTOUCHED_OFF_THE_DECK_S = 900.0
_LIGHTEST_KG = max(10.0, FORCE_FLOOR_N / GRAVITY_M_S2)  # foam or a forgotten stick is nobody
_STEPPING_ON_S, _WEIGHING_S = 3.0, 4.0
_STEPPED_OFF_S = 1.0


class Attendance:
    """Watches the deck during an exercise. A silent deck counts as empty."""

    def __init__(self) -> None:
        self.loads_kg: list[float] = []
        """The mean load early in each stay on the deck."""
        self._now_s = self._attended_s = self._loaded_s = 0.0
        self._arrived_s: float | None = None
        self._weighing: list[float] | None = None

    def left_s(self, exercise: Exercise[Result]) -> float:
        """How long until the exercise ends, unless someone steps on or touches a control."""
        limit_s = _EMPTY_IN_A_TEST_S if isinstance(exercise, Guided) else _EMPTY_S
        if not exercise.on_deck:
            limit_s = _UNTOUCHED_OFF_THE_DECK_S
        return limit_s - (self._now_s - self._attended_s)

    def note_touch(self) -> None:
        self._attended_s = self._now_s

    def watch(self, now_s: float, mass_kg: float | None) -> bool:
        """Returns whether `loads_kg` has just gained a value."""
        self._now_s = now_s
        if mass_kg is None or mass_kg < _LIGHTEST_KG:
            if self._weighing is not None or now_s - self._loaded_s > _STEPPED_OFF_S:
                self._arrived_s = None
            return False
        self._attended_s = self._loaded_s = now_s
        if self._arrived_s is None:
            self._arrived_s, self._weighing = now_s, []
        stayed_s = now_s - self._arrived_s
        if self._weighing is None or stayed_s < _STEPPING_ON_S:
            return False
        self._weighing.append(mass_kg)
        if stayed_s < _STEPPING_ON_S + _WEIGHING_S:
            return False
        self.loads_kg.append(fmean(self._weighing))
        self._weighing = None
        return True
