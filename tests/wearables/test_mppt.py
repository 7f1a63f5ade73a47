import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from controller.simulation.mppt_motion import MpptMotion
from controller.wearables.mppt.angles import angles_of
from controller.wearables.mppt.detector import Phase
from controller.wearables.mppt.scores import UNABLE, banded, task_score, total
from controller.wearables.mppt.tasks import TASKS
from controller.wearables.readings import Channel
from tests.wearables.sampling import sampled

TASK = {task.key: task for task in TASKS}

# Grosek (2023), table 4.1: digital scores and total, then traditional scores and total.
PUBLISHED = [
    ([97, 81, 81, 63, 100, 100, 98, 96], 89.500, [100, 100, 75, 50, 100, 100, 100, 100], 90.625),
    ([78, 44, 63, 44, 100, 94, 89, 0], 64.000, [75, 50, 50, 25, 100, 100, 100, 0], 62.500),
    ([78, 78, 44, 44, 81, 94, 69, 93], 72.625, [75, 75, 25, 25, 75, 100, 100, 100], 71.875),
    ([79, 73, 44, 44, 81, 0, 96, 0], 52.125, [75, 75, 25, 25, 75, 0, 100, 0], 46.875),
    ([61, 60, 44, 44, 81, 81, 79, 0], 56.250, [50, 50, 25, 25, 75, 75, 100, 0], 50.000),
    ([41, 80, 44, 44, 0, 0, 100, 0], 38.625, [25, 75, 25, 25, 0, 0, 100, 0], 31.250),
    ([41, 41, 38, 44, 0, 0, 53, 0], 27.125, [25, 25, 25, 25, 0, 0, 100, 0], 25.000),
    ([40, 41, 44, 44, 100, 81, 95, 46], 61.375, [25, 25, 25, 25, 100, 75, 100, 100], 59.375),
    ([96, 74, 81, 0, 0, 0, 0, 0], 31.375, [100, 75, 75, 0, 0, 0, 0, 0], 31.250),
    ([97, 69, 63, 44, 0, 0, 71, 0], 43.000, [100, 75, 50, 25, 0, 0, 100, 0], 43.750),
]


def attempt(key, readings):
    detector = TASK[key].detector()
    detector.feed(readings)
    return detector


@pytest.mark.parametrize(("digital", "digital_total", "traditional", "its_total"), PUBLISHED)
def test_the_published_totals(digital, digital_total, traditional, its_total):
    assert (total(digital), total(traditional)) == (digital_total, its_total)


def test_the_published_agreement_of_the_two_totals():
    digital, traditional = ([total(row[i]) for row in PUBLISHED] for i in (0, 2))
    assert np.corrcoef(digital, traditional)[0, 1] == pytest.approx(0.99025, abs=1e-5)
    assert np.mean(digital) - np.mean(traditional) == pytest.approx(2.35)


def test_unable_counts_but_a_missing_task_leaves_no_total():
    assert total([100] * 7 + [UNABLE]) == 87.5
    assert total([100] * 7 + [None]) is total([100] * 7) is None


def test_limits_are_inclusive_and_halves_round_up():
    points = [banded(s, (8, 10.5, 13)) for s in (8, 8.01, 10.5, 10.51, 13, 13.01)]
    assert points == [100, 75, 75, 50, 50, 25]
    assert [task_score(50, 100), task_score(25, 75), task_score(None, 96.5)] == [63, 38, 97]


@pytest.mark.parametrize("axis", ["x", "y", "z"])
def test_angles_agree_with_scipy(axis):
    unit = Rotation.random(random_state=5)
    mounted = unit * Rotation.from_euler(axis, 90, degrees=True)
    expected = mounted.as_euler("xyz", degrees=True)
    assert angles_of(np.roll(unit.as_quat(), 1), axis) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("key", "time_s", "balance", "score"),
    [
        ("walk", 7, 88, 97),
        ("walk", 14, 72, 37),
        ("stairs", 12, 88, 60),
        ("turn", 2, 12, 100),
        ("turn", 6, 35, 50),
        ("chair-rises", 15, 10, 63),
        ("chair-rises", 10, 45, 81),
        ("lift-seated", 1.6, 2.3, 94),
        ("lift-standing", 3, 1, 81),
        ("feet-together", 10, 95, 95),
        ("tandem", 10, 46, 46),
        ("tandem", 10, 5, 25),
    ],
)
def test_a_task_times_and_scores_itself(key, time_s, balance, score):
    outcome = attempt(key, MpptMotion(TASK[key], 2, time_s, balance).readings()).outcome
    stepping = key in ("walk", "stairs")  # their ten or four events each fall between samples
    assert outcome.time_s == pytest.approx(time_s, abs=0.07)
    assert outcome.balance == pytest.approx(balance, rel=0.04, abs=2 * stepping)
    assert outcome.score == pytest.approx(score, abs=int(stepping))


@pytest.mark.parametrize("key", TASK)
def test_a_dropout_gives_no_score(key):
    readings = MpptMotion(TASK[key]).readings()
    lost = TASK[key].channels[-1]
    detector = attempt(key, (r for r in readings if r.channel != lost or not 2.3 < r.time_s < 3))
    assert (detector.phase, detector.outcome) == (Phase.FAILED, None)
    assert "dropped out" in str(detector.problem)


def test_a_unit_that_never_returns_or_never_came_gives_no_score():
    readings = list(MpptMotion(TASK["walk"]).readings())
    gone = attempt("walk", (r for r in readings if r.channel == Channel.UNIT_1 or r.time_s < 3))
    absent = attempt("walk", (r for r in readings if r.channel == Channel.UNIT_1))
    assert (gone.phase, absent.phase) == (Phase.FAILED, Phase.ZEROING)


@pytest.mark.parametrize("key", ["walk", "chair-rises"])
def test_batches_sorted_by_unit_change_nothing(key):
    readings, detector = list(MpptMotion(TASK[key]).readings()), TASK[key].detector()
    for first in range(0, len(readings), 21):
        detector.feed(sorted(readings[first : first + 21]))
    assert detector.outcome == attempt(key, readings).outcome is not None


def lifted(acc):
    return attempt(
        "lift-seated", sampled(Channel.UNIT_4, lambda t: (1, 0, 0, 0, 0, 0, acc(t)), 8, 20)
    )


def test_a_lift_does_not_end_where_its_acceleration_passes_zero():
    detector = lifted(lambda t: 2 * math.cos(math.pi * (t - 1) / 3) * (1 <= t < 4))
    assert detector.outcome.time_s == pytest.approx(3)


def test_a_knock_is_not_a_lift():
    assert lifted(lambda t: 2 * (1 <= t < 1.1)).phase is Phase.READY


def stood(key, loads):
    return attempt(key, sampled(Channel.SOLES, lambda t: loads, 11, 20))


def test_stance_ratios_are_reported_as_well_as_scored():
    assert stood("tandem", (500, 0, 400, 0)).outcome.score == 75
    assert stood("tandem", (200, 200, 250, 250)).outcome.score == 80
    outcome = stood("feet-together", (1.3 * 0.7, 1.3, 0.7, 1)).outcome
    assert outcome.score == 100
    assert (outcome.left_right_ratio, outcome.front_rear_ratio) == pytest.approx((1.3, 0.7))


@pytest.mark.parametrize("loads", [(0, 0, 0, 0), (9, 9, 0, 0), (0, 0, 9, 9), (9, 0, 9, 0)])
def test_an_unloaded_sole_gives_no_score(loads):
    detector = stood("feet-together", loads)
    assert detector.outcome is None
    assert "no load" in str(detector.problem)
