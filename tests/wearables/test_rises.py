import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from controller.simulation.wearer import Riser, leaning, walking
from controller.wearables.readings import Channel, Reading
from controller.wearables.rises import RiseFinder
from tests.wearables.sampling import sampled


def found(readings):
    finder = RiseFinder()
    finder.feed(readings)
    finder.finish()
    return finder


def worn(riser, rate_hz=25):
    return list(sampled(Channel.BACK, riser.values, riser.end_s + 2, rate_hz))


def assert_matches(rises, true_s):
    assert len(rises) == len(true_s)
    for rise, (start_s, end_s) in zip(rises, true_s, strict=True):
        assert (rise.start_s + rise.end_s) / 2 == pytest.approx((start_s + end_s) / 2, abs=0.1)


@pytest.mark.parametrize("rate_hz", [25, 60, 200])
def test_rises_are_measured_in_any_mounting_with_bias_and_noise(rate_hz):
    riser, rng = Riser(count=3, rest_s=1.5), np.random.default_rng(rate_hz)
    turn = Rotation.random(random_state=rng).as_matrix()
    rises = found(
        r._replace(values=tuple(turn @ r.values[:3] + rng.normal([0.2, -0.1, 0.15], 0.02)))
        for r in worn(riser, rate_hz)
    ).rises
    assert_matches(rises, riser.rises_s)
    for rise in rises:
        assert rise.duration_s == pytest.approx(riser.rise_s, rel=0.2)
        assert rise.peak_acc_m_s2 == pytest.approx(riser.peak_acc_m_s2, rel=0.15)


@pytest.mark.parametrize(("count", "rise_s"), [(25, 0.6), (5, 1.0), (5, 2.0)])
def test_rises_without_rest_are_each_reported_within_a_second(count, rise_s):
    riser, finder, reported_s = Riser(count, rise_s=rise_s, rest_s=0), RiseFinder(), []
    for reading in worn(riser):
        finder.feed([reading])
        reported_s += [reading.time_s] * (len(finder.rises) - len(reported_s))
    assert_matches(finder.rises, riser.rises_s)
    assert all(at_s < end_s + 1 for at_s, (_, end_s) in zip(reported_s, riser.rises_s, strict=True))


STRIKES = [(2 + 0.55 * n, ("left", "right")[n % 2]) for n in range(14)]
NOT_RISES = {
    "sitting down": lambda t: Riser(1, start_s=-2, rest_s=3).values(t),
    "fidgeting": Riser(height_m=0.04, rise_s=0.6).values,
    "rocking": lambda t: leaning(15 * math.sin(2 * t)),
    "going up in a lift": Riser(1, lean_deg=0).values,
    "walking": lambda t: walking(t, STRIKES),
    "a dead sensor": lambda t: (0.0, 0.0, 0.0),
}


@pytest.mark.parametrize("name", NOT_RISES)
def test_other_movements_are_not_rises(name):
    assert found(sampled(Channel.BACK, NOT_RISES[name], 12, 50)).rises == []


def test_batching_changes_nothing():
    readings, finder = worn(Riser(count=2)), RiseFinder()
    for first in range(0, len(readings), 7):
        finder.feed(readings[first : first + 7])
    finder.finish()
    whole = found(readings)
    assert len(finder.rises) == 2
    assert finder.rises == whole.rises
    assert np.array_equal(finder.trace, whole.trace)


def test_a_rise_with_a_gap_in_it_is_left_out():
    riser = Riser(count=3, rest_s=1.5)
    first, (start_s, _), third = riser.rises_s
    finder = found(r for r in worn(riser) if not start_s + 0.45 < r.time_s < start_s + 0.75)
    assert_matches(finder.rises, [first, third])
    assert np.isnan(finder.trace[:, 4]).sum() == 1
    assert (np.diff(finder.trace[:, 0]) > 0).all()


def test_stray_readings_are_passed_over():
    readings = worn(Riser(count=1))
    strays = [
        Reading(Channel.BACK, 2.41, (math.nan, 0, 0)),
        Reading(Channel.BACK, 0.0, (50, 0, 0)),
        Reading(Channel.BACK, 2.41, (50,)),
        Reading(Channel.PELVIS, 2.41, (50, 0, 0)),
    ]
    assert found(readings[:61] + strays + readings[61:]).rises == found(readings).rises != []


def test_the_traces_are_bounded():
    finder = found(sampled(Channel.BACK, lambda t: leaning(), 170, 25))
    assert len(finder.live_trace) == 750
    assert len(finder.trace) <= 4000
    assert finder.trace[[0, -1], 0] == pytest.approx([0, 170], abs=0.2)
