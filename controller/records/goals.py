"""How far a patient is with each goal, and the changing of their goals."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from controller.base.errors import InputError
from controller.base.sides import Affected
from controller.base.tabular import DASH, Table
from controller.base.text import Text, verbatim
from controller.exercises.measures import MEASURES, measure_of
from controller.exercises.registry import EXERCISES, progress_title_of
from controller.records.history import Episode, History
from controller.records.patients import Patient
from controller.records.plans import MOST_GOALS, Goal
from controller.records.progress import name_of

_ON_SPEED = "speed_m_s", "distance_", "step_length_m", "stride_length_m"


@dataclass(frozen=True)
class GoalState:
    goal: Goal
    episode: Episode | None
    """The latest with this measure that was neither left out nor cut short."""
    today: date
    affected: Affected

    @property
    def value(self) -> float | None:
        return self.episode.values[self.goal.key] if self.episode else None

    @property
    def reached(self) -> bool:
        """It goes by the digits that are shown."""
        if self.value is None:
            return False
        shown, wanted = map(measure_of(self.goal.key).rounded, (self.value, self.goal.value))
        return shown >= wanted if self.goal.at_least else shown <= wanted

    @property
    def exercise_title(self) -> Text:
        if self.episode:
            return progress_title_of(self.episode.result)
        return EXERCISES[self.goal.exercise].title

    @property
    def name(self) -> Text:
        return name_of(self.goal.key, self.affected)

    @property
    def state(self) -> Text:
        if self.episode is None:
            return Text("not measured")
        words = Text("not reached") if self.today > self.goal.by else Text("not yet reached")
        if self.reached:
            words = Text("reached")
        if self.episode.estimated and self.goal.key.startswith(_ON_SPEED):
            return Text("{state}, by the estimated speed", state=words)
        return words

    def sentence(self) -> Text:
        return Text(
            "Goal for {name}, {target} by {day}: {state}.",
            name=self.name,
            target=target_of(self.goal.key, self.goal.value, self.goal.at_least),
            day=self.goal.by,
            state=self.state,
        )


def target_of(key: str, value: float, at_least: bool) -> Text:
    amount = measure_of(key).with_unit(value)
    return (
        Text("at least {value}", value=amount)
        if at_least
        else Text("at most {value}", value=amount)
    )


def goal_states(history: History, today: date | None = None) -> list[GoalState]:
    """As things stood at the end of that day. Goals that only a newer version knows are skipped."""
    today, states = today or date.today(), []
    for goal in history.patient.goals:
        if goal.exercise in EXERCISES and goal.key.partition(".")[0] in MEASURES:
            counted = (
                episode
                for episode in reversed(history.by_exercise.get(goal.exercise, []))
                if episode.values.get(goal.key) is not None
                and not (episode.partial or episode.entry.facts.left_out or episode.day > today)
            )
            states.append(
                GoalState(goal, next(counted, None), today, history.patient.affected_side)
            )
    return states


def goals_table(states: Sequence[GoalState]) -> Table:
    rows: list[tuple[Text, list[Text | str]]] = []
    for each in states:
        goal = each.goal
        name = Text("{first} · {next}", first=each.exercise_title, next=each.name)
        latest = DASH if each.value is None else measure_of(goal.key).with_unit(each.value)
        target = target_of(goal.key, goal.value, goal.at_least)
        rows.append((name, [target, verbatim(goal.by.isoformat()), latest, each.state]))
    return Table([Text("Goal"), Text("Due"), Text("Latest"), Text("State")], rows)


def without_goal(patient: Patient, exercise: str, key: str) -> Patient:
    kept = [goal for goal in patient.goals if (goal.exercise, goal.key) != (exercise, key)]
    return patient.model_copy(update={"goals": kept})


def with_goal(patient: Patient, goal: Goal) -> Patient:
    """It takes the place of any goal for the same measure."""
    others = without_goal(patient, goal.exercise, goal.key).goals
    if len(others) >= MOST_GOALS:
        raise InputError(Text("A patient can have {n} goals. Remove one first.", n=MOST_GOALS))
    return patient.model_copy(update={"goals": [*others, goal]})
