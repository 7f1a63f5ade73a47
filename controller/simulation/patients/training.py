"""The simulated patient of gait training."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from controller.exercises.walking.training import GaitTraining, Phase
from controller.gait.steps import Side
from controller.simulation.gaits import Gait
from controller.simulation.patients.base import SimulatedPatient
from controller.simulation.person import Motion

_LEARNING = 0.4  # the share of a step's error that the next one makes good
_FORGETTING = 0.01  # of the change, at each step without feedback
_MOST_CHANGE = 0.45


class TrainingPatient(SimulatedPatient):
    """Sees each step's bar, and tries for a little beyond the goal."""

    does = (GaitTraining,)
    _change = 0.0  # as a share of the two sides' sum
    _seen = 0

    def act(self, task: GaitTraining) -> Iterator[Motion]:
        if task.phase is Phase.FEEDBACK:
            self._learn(task)
        else:
            self._change *= 1 - _FORGETTING
        return self.take_step(self._changed_gait(task) if task.targets else self.gait)

    def _learn(self, task: GaitTraining) -> None:
        """Make good part of the latest step's error, if a new step has been shown."""
        side, target = next(iter(task.targets.items()))
        if len(task.values[side]) <= self._seen:
            return
        self._seen = len(task.values[side])
        beyond = min((target.band.high - target.band.low) / 3, task.subject.least_change)
        aim = target.goal + target.way * beyond
        _, latest = task.values[side][-1]
        both = sum(fmean(value for _, value in task.values[each][-4:]) for each in Side)
        self._change += _LEARNING * (aim - latest) / both
        self._change = min(max(self._change, -_MOST_CHANGE), _MOST_CHANGE)

    def _changed_gait(self, task: GaitTraining) -> Gait:
        gait, measure, change = self.gait, task.settings.gait_measure, self.effort * self._change
        [side, *others] = task.targets
        if measure == "width":
            width_m = max(gait.width_m, gait.slow_width_m) * (1 + 2 * change)
            return replace(gait, width_m=width_m, slow_width_m=0)
        if others:  # longer steps and longer stance are both fewer steps
            return replace(gait, slowness=gait.slowness * (1 + 2 * max(change, -0.2)))
        if measure == "stance":
            share = gait.left_support_share + 3 * side.sign * change
            return replace(gait, left_support_share=min(max(share, 0.2), 0.8))
        return replace(gait, left_length_share=gait.left_length_share + side.sign * change)
