"""What gait training can train, and how a target is set from the patient's usual steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from controller.base.text import Text
from controller.exercises.measures import MEASURES, PERCENT, Measure
from controller.exercises.settings import AUTOMATIC, Option
from controller.gait.steps import Side

STRIDE_SHARE = Measure(Text("Share of the stride"), PERCENT, 0)

_SUCCESS, _STAIRS = 0.7, 10
_BEYOND_SCATTER = 2.0  # standard deviations, which about one usual step in forty reaches
_MOST_SCATTER_SHARE = 0.3  # of the usual step: an erratic walker is not asked for more than this
_FARTHEST_SHARE = 0.25
_SD_PER_MEDIAN_DEVIATION = 1.4826  # in a normal distribution
_WIDE_M = 0.18  # from here on, the default is a narrower step
_NARROWEST_M = 0.08  # the least width at which the deck tells the feet apart with ease
_CHANGE = Text("Change to aim for")


@dataclass(frozen=True)
class Trained:
    """A measure that can be trained. Its numbers are in the unit of the measure's key."""

    measure: Measure
    notch: float
    """How far − and + move its target."""
    least_change: float
    """The least change worth asking for. Less is lost in the deck's own scatter."""
    change: Option
    more: Callable[[Text], Text]
    less: Callable[[Text], Text]
    """This and `more` make the cue for a foot."""


def _change(key: str, unit: str, *sizes: float) -> Option:
    """The option that offers a change of these sizes either way, or an automatic one."""
    decreases = [-size for size in reversed(sizes)]
    return Option(key, _CHANGE, (*decreases, 0, *sizes), unit, AUTOMATIC)


def _longer(foot: Text) -> Text:
    return Text("Longer step with {foot}", foot=foot)


def _shorter(foot: Text) -> Text:
    return Text("Shorter step with {foot}", foot=foot)


TRAINED = {
    "length": Trained(
        MEASURES["step_length_m"],
        0.01,
        0.04,
        _change("length_change_cm", "cm", 2, 3, 4, 5, 6, 8, 10, 12, 15, 20),
        _longer,
        _shorter,
    ),
    "stance": Trained(
        MEASURES["stance_time_s"],
        0.02,
        0.04,
        _change("stance_change_s", "s", 0.02, 0.04, 0.06, 0.08, 0.1, 0.15, 0.2, 0.3),
        lambda foot: Text("Stay longer on {foot}", foot=foot),
        lambda foot: Text("Less time on {foot}", foot=foot),
    ),
    "width": Trained(
        MEASURES["step_width_m"],
        0.01,
        0.02,
        _change("width_change_cm", "cm", 1, 2, 3, 4, 5, 6, 8, 10),
        lambda foot: Text("Wider step with {foot}", foot=foot),
        lambda foot: Text("Narrower step with {foot}", foot=foot),
    ),
    "symmetry": Trained(
        STRIDE_SHARE,
        1.0,
        3.0,
        _change("share_change_pct", "%", 2, 3, 4, 5, 6, 8, 10, 15, 20),
        _longer,
        _shorter,
    ),
}


@dataclass(frozen=True)
class Band:
    """The values that count as on target, and the patient's usual value before training."""

    baseline: float
    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


class Target:
    """A goal for one side to reach or pass, and a far edge beyond which a step is overdone."""

    def __init__(
        self, baseline: float, change: float, farthest: float, slack: float, notch: float
    ) -> None:
        """Start at `baseline` + `change`. The goal may adapt from there as far as `farthest`."""
        self.baseline, self.way = baseline, -1 if change < 0 else 1
        self._slack, self._notch = slack, notch
        self._least = self._change = abs(change)
        self._most = max(self._least, self.way * (farthest - baseline))

    @property
    def goal(self) -> float:
        return self._notch * round((self.baseline + self.way * self._change) / self._notch)

    @property
    def band(self) -> Band:
        far = self.baseline + self.way * (max(self._most, self._change) + self._slack)
        return Band(self.baseline, min(self.goal, far), max(self.goal, far))

    def reached_by(self, value: float) -> bool:
        return self.way * (value - self.goal) >= 0

    def adapt(self, reached: bool) -> None:
        """Move the goal by a weighted staircase, which rests where seven steps in ten reach it.

        It never eases beyond where it began, or the usual gait would come to count as success.
        """
        stair = max(self._notch, (self._most - self._least) / _STAIRS)
        self._change += stair * (1 - _SUCCESS if reached else -_SUCCESS)
        self._change = min(max(self._change, self._least), self._most)

    def move(self, notches: int) -> None:
        self._change = self.way * (self.goal + notches * self._notch - self.baseline)


def targets_for(
    name: str,
    usual: Mapping[Side, Sequence[float]],
    side: str,
    change: float,
    goal_pct: float,
    band_pct: float,
) -> dict[Side, Target]:
    """Set a target for each side that is to be trained. If `change` is 0, `goal_pct` decides.

    Percentages are of the two sides' mean, since the weak side's own step can be nothing at all.
    """
    trained = TRAINED[name]
    baselines = {each: median(values) for each, values in usual.items()}
    even = fmean(baselines.values())
    targets = {}
    for each in _sides(name, side, baselines, shorten=(change or goal_pct) < 0):
        baseline = baselines[each]
        scatter = _SD_PER_MEDIAN_DEVIATION * median(abs(value - baseline) for value in usual[each])
        beyond = min(_BEYOND_SCATTER * scatter, _MOST_SCATTER_SHARE * even)
        size = max(abs(goal_pct) / 100 * even, beyond, trained.least_change)
        way = -1 if goal_pct < 0 or (name == "width" and even > _WIDE_M) else 1
        if name == "symmetry" and side != "weaker":
            way = -1 if baseline > even else 1
        first = change or way * size
        farthest = even
        if name == "width" or (side == "both" and name != "symmetry"):
            farthest = baseline + (-1 if first < 0 else 1) * _FARTHEST_SHARE * even
        if name == "width":
            farthest = max(farthest, _NARROWEST_M)
        slack = max(2 * band_pct / 100 * even, 2 * trained.least_change, 3 * scatter)
        targets[each] = Target(baseline, first, farthest, slack, trained.notch)
    return targets


def _sides(name: str, side: str, baselines: Mapping[Side, float], shorten: bool) -> list[Side]:
    """The sides to train. The weaker has the smaller figure, so it is the other that shortens."""
    weaker = min(Side, key=lambda each: baselines[each])
    if side in ("left", "right"):
        return [Side(side)]
    if name == "width" or (side == "both" and name != "symmetry"):
        return list(Side)
    return [weaker.other if shorten else weaker]
