"""The dialogs that set, change and remove a goal: which way, what value, and by when."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from controller.exercises.measures import WORDS, measure_of
from controller.records.goals import goal_states, target_of, with_goal, without_goal
from controller.records.history import History
from controller.records.patients import Patient
from controller.records.plans import Goal
from controller.records.progress import Course, name_of
from gui.screens.base import Shell
from gui.widgets.dialogs import Choices, Keypad, Notice, Question, number_keypad
from gui.words import announce, say, tr

_WEEKS = 2, 4, 6, 8, 12
_FURTHEST = timedelta(days=2 * 365)
_LARGEST = 9999


class GoalDialogs:
    def __init__(
        self, shell: Shell, history: History, course: Course, changed: Callable[[], object]
    ) -> None:
        self._shell, self._history, self._course, self._changed = shell, history, course, changed
        self._exercise = course.latest.entry.exercise

    def offer(self, measure: str) -> None:
        """For the measure that is shown, with a way to see every goal."""
        actions: dict[str, Callable[[], object]] = {}
        for key in self._course.keys(measure):
            name = WORDS.get(key.partition(".")[2], measure_of(key).label)
            if self._goal(key):
                actions[tr("Change or remove: {name}", name=name)] = partial(self._ask_way, key)
            else:
                actions[tr("Set a goal: {name}", name=name)] = partial(self._ask_way, key)
        if self._history.patient.goals:
            actions[tr("All goals")] = self._show_all
        self._shell.ask(Choices(tr("Goals"), actions))

    def _goal(self, key: str) -> Goal | None:
        goals = self._history.patient.goals
        return next((g for g in goals if (g.exercise, g.key) == (self._exercise, key)), None)

    def _show_all(self) -> None:
        lines = [
            tr("{name}. {words}", name=s.exercise_title, words=s.sentence())
            for s in goal_states(self._history)
        ]
        self._shell.ask(Notice(tr("All goals"), lines))

    def _ask_way(self, key: str) -> None:
        answers: list[tuple[str, Callable[[], object], str]] = [
            (tr("At least"), partial(self._ask_value, key, True), "primary"),
            (tr("At most"), partial(self._ask_value, key, False), "primary"),
        ]
        text = tr("Is the goal to reach at least a value, or to stay at or below one?")
        if goal := self._goal(key):
            target = target_of(key, goal.value, goal.at_least)
            text = tr("The goal is {target} by {day}.", target=target, day=goal.by)
            remove = partial(without_goal, exercise=self._exercise, key=key)
            answers.insert(0, (tr("Remove"), partial(self._save, remove), "stop"))
        self._shell.ask(Question(announce(name_of(key, self._course.affected)), text, *answers))

    def _ask_value(self, key: str, at_least: bool) -> None:
        measure, latest = measure_of(key), self._course.latest.values.get(key)

        def use(typed: float) -> None:
            value = typed / measure.scale
            self._ask_day(
                Goal(
                    exercise=self._exercise,
                    key=key,
                    value=value,
                    by=date.today(),
                    at_least=at_least,
                )
            )

        most = 100 if key.partition(".")[0].endswith("symmetry_pct") else _LARGEST
        hint = (
            "" if latest is None else tr("The latest is {value}.", value=measure.with_unit(latest))
        )
        title = tr("At least") if at_least else tr("At most")
        self._shell.ask(number_keypad(title, say(measure.unit), 0, most, use, hint))

    def _ask_day(self, goal: Goal) -> None:
        def use(day: date) -> None:
            self._save(partial(with_goal, goal=goal.model_copy(update={"by": day})))

        def accept(digits: str) -> str | None:
            try:
                day = date.fromisoformat(digits)
            except ValueError:
                return hint
            if not date.today() <= day <= date.today() + _FURTHEST:
                return hint
            use(day)
            return None

        actions: dict[str, Callable[[], object]] = {}
        if old := self._goal(goal.key):
            actions[tr("Keep {day}", day=old.by)] = partial(use, old.by)
        for weeks in _WEEKS:
            day = date.today() + timedelta(weeks=weeks)
            actions[tr("{n} weeks: {day}", n=weeks, day=day)] = partial(use, day)
        hint = tr("Year, month and day, from today to two years ahead.")
        actions[tr("Another date")] = lambda: self._shell.ask(
            Keypad(tr("By when?"), accept, hint=hint, pattern="____-__-__")
        )
        self._shell.ask(Choices(tr("By when?"), actions))

    def _save(self, change: Callable[[Patient], Patient]) -> None:
        records, shown = self._shell.site.records, self._history.patient
        with self._shell.guard():
            saved = records.store.patients.save(
                change(records.store.patients.get(shown.id) or shown)
            )
            if records.patient and records.patient.id == saved.id:
                records.patient = records.patient.model_copy(update={"goals": saved.goals})
            self._changed()
