"""Gait training asks the weaker side for a change, and rewards only that."""

from random import Random

import pytest

from controller.exercises.base import Cue
from controller.exercises.walking.targets import targets_for
from controller.exercises.walking.training import Phase
from controller.gait.steps import Side
from tests.exercises.played import answered, begun


def targets(left, right, name="length", side="weaker", change=0, goal_pct=5):
    usual = {Side.LEFT: [left] * 5, Side.RIGHT: [right] * 5}
    return targets_for(name, usual, side, change, goal_pct, 5)


# Whoever follows the cue should score over 80 %. Three cases score only 75 to 80 %, because the
# simulated patient takes some steps to learn, and the goal moves on until three in ten miss it.
@pytest.mark.parametrize(
    ("person", "measure", "cue", "least_pct"),
    [
        ("step-to", "length", "Longer step with the RIGHT", 80),
        ("step-to", "stance", "Stay longer on the LEFT", 70),
        ("step-to", "width", "Narrower step with BOTH feet", 70),
        ("step-to", "symmetry", "Longer step with the RIGHT", 80),
        ("limping", "length", "Longer step with the RIGHT", 80),
        ("limping", "stance", "Stay longer on the LEFT", 80),
        ("limping", "width", "Narrower step with BOTH feet", 75),
        ("limping", "symmetry", "Longer step with the RIGHT", 80),
    ],
)
def test_only_who_follows_the_cue_scores(person, measure, cue, least_pct):
    scores = []
    for effort in (1, 0):
        task, cues = begun("gait-training", gait_measure=measure, gait_duration_s=45), set()
        task.control("tones", "misses")
        answered(
            task, effort=effort, person=person, watch=lambda _, t=task, c=cues: c.add(str(t.cue))
        )
        assert cue in cues
        scores.append(task.finish().figures)
    assert scores[0]["on_target_pct"] > least_pct
    assert max(scores[1]["on_target_pct"], scores[1]["unaided_on_target_pct"]) < 10
    assert {Cue.LOW, Cue.HIGH} & set(task.cues)


def test_a_healthy_walker_gets_their_own_beat_and_lengthens_one_step():
    task, beats_spm = begun("gait-training", gait_goal_pct=10, gait_duration_s=30), set()
    task.control("metronome", "own")
    answered(task, watch=lambda _: beats_spm.add(task.metronome_spm))
    assert list(beats_spm - {None}) == [pytest.approx(104, abs=4)]
    # The goal is a least length, which adapts, so only the whole stride has one true value.
    means_m, stride_m = task.finish().means, 2 * 1.1 * 0.576
    assert means_m[Side.LEFT] + means_m[Side.RIGHT] == pytest.approx(stride_m, abs=0.015)
    assert means_m[Side.LEFT] > 1.1 * 0.485 * stride_m


def test_a_step_of_nothing_is_off_target_and_the_strong_side_has_none():
    [(side, target)] = targets(0.5, 0.0).items()
    assert (side, target.goal, target.band.holds(0.0)) == (Side.RIGHT, 0.04, False)


@pytest.mark.parametrize(
    ("how", "goals"),
    [
        ({"side": "left", "change": -0.06}, {"left": 0.48}),
        ({"side": "both", "change": 0.05}, {"left": 0.59, "right": 0.41}),
        ({"change": -0.06}, {"left": 0.48}),  # to even out by shortening, the longer step gives way
        ({"goal_pct": 20}, {"right": 0.45}),
    ],
)
def test_the_therapist_chooses_the_side_and_the_change(how, goals):
    assert {s: t.goal for s, t in targets(0.54, 0.36, **how).items()} == pytest.approx(goals)


def test_an_adapting_target_holds_success_near_70_percent():
    target, rng, reached = targets(0.6, 0.2)[Side.RIGHT], Random(1), []
    for _ in range(600):
        reached.append(target.reached_by(rng.gauss(0.33, 0.03)))
        target.adapt(reached[-1])
    assert sum(reached[100:]) / 500 == pytest.approx(0.7, abs=0.03)


def test_it_adapts_neither_back_to_the_usual_step_nor_past_an_even_one():
    target = targets(0.6, 0.2)[Side.RIGHT]
    for reached, goal in ((False, 0.24), (True, 0.4)):
        for _ in range(100):
            target.adapt(reached)
        assert target.goal == pytest.approx(goal)


def test_feedback_fades_and_the_last_stretch_shows_what_was_kept():
    task, seen = begun("gait-training", gait_feedback="fading", gait_duration_s=90), []
    answered(
        task, person="limping", watch=lambda _: seen.append((task.run_s, task.phase, task.remark))
    )

    def share_shown(start_s, stop_s):
        phases = [phase for time_s, phase, _ in seen if start_s < time_s < stop_s]
        return phases.count(Phase.FEEDBACK) / len(phases)

    shares = [share_shown(30.1, 50), share_shown(50, 70), share_shown(70, 90), share_shown(91, 120)]
    assert shares == pytest.approx([1, 2 / 3, 1 / 3, 0], abs=0.06)
    assert not any(
        remark for time_s, phase, remark in seen if phase is not Phase.FEEDBACK and time_s < 120
    )
    assert str(seen[-1][2]).startswith("Step length: from 37 to 4")
    assert 0.03 < task.finish().tracked()["length_kept_m"] < 0.1
