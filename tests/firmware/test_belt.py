"""The belt's core."""

import numpy as np
import pytest

from tests.firmware.core import BELT, ROLLER_M, Core
from tests.firmware.frames import strictly, values

UNEVEN = [0.0, 0.2, 0.5, 0.8]


def pulses_s(speed_m_s, duration_s, magnets=UNEVEN):
    turn_s = ROLLER_M / speed_m_s
    return [(turn + at) * turn_s for turn in range(int(duration_s / turn_s)) for at in magnets]


def reports(library, times_s, duration_s, roller):
    core, frames, waiting = Core(library, BELT, roller=roller), [], sorted(times_s, reverse=True)
    for time_s in np.arange(round(duration_s * 200)) / 200:
        while waiting and waiting[-1] <= time_s:
            core.pulse(waiting.pop())
        frames += core.turn(time_s)
    messages = [strictly(frame) for frame in frames]
    assert values(messages, "time_s") == pytest.approx(np.arange(round(duration_s * 20)) / 20)
    return messages


def speeds(library, times_s, duration_s, roller=(ROLLER_M, 4)):
    """One for each 50 ms, and None where it is not valid."""
    messages = reports(library, times_s, duration_s, roller)
    return [round(m["Speed"], 3) if m["Valid"] else None for m in messages]


@pytest.mark.parametrize("magnets", [[0.0], UNEVEN, np.arange(16) / 16], ids=len)
@pytest.mark.parametrize("speed_m_s", [0.05, 1.234, 7.0])
def test_the_speed_is_exact_after_two_turns(library, speed_m_s, magnets):
    found = speeds(library, pulses_s(speed_m_s, 14, magnets), 9, (ROLLER_M, len(magnets)))
    first = int(2 * ROLLER_M / speed_m_s * 20) + 1
    assert set(found[: first - 1]) <= {None}
    assert set(found[first:]) == {speed_m_s}


def test_a_belt_that_stops_has_no_speed_until_it_runs_again(library):
    running = pulses_s(1.0, 2)
    found = speeds(library, running + [15 + time_s for time_s in pulses_s(0.5, 3)], 17)
    assert set(found[10:38]) == {1.0}
    assert set(found[39:312]) == {None}
    assert set(found[314:]) == {0.5}


@pytest.mark.parametrize("fault", ["missed", "spurious"])
def test_one_wrong_pulse_gives_no_speed_for_a_moment_and_never_a_wrong_one(library, fault):
    times_s = pulses_s(0.5, 5)
    times_s[20:21] = [] if fault == "missed" else [times_s[20], times_s[20] + 0.03]
    found = speeds(library, times_s, 4)
    assert set(found[20:]) == {0.5, None}
    assert set(found[55:]) == {0.5}


@pytest.mark.parametrize(
    "magnets",
    [[0, 0.25, 0.5], [0, 0.01, 0.25, 0.26, 0.5, 0.51, 0.75, 0.76]],
    ids=["lost", "bounce"],
)
def test_a_lost_magnet_or_a_bouncing_sensor_gives_no_speed(library, magnets):
    assert set(speeds(library, pulses_s(1.0, 4, magnets), 3)) == {None}


@pytest.mark.parametrize("roller", [(0.001, 4), (3.0, 4), (ROLLER_M, 0), (ROLLER_M, 17)])
def test_an_unknown_roller_gives_no_speed(library, roller):
    assert set(speeds(library, pulses_s(1.0, 4), 3, roller)) == {None}


@pytest.mark.parametrize("speed_m_s", [0.05, 1.234, 7.0])
def test_without_a_size_it_sends_the_time_of_a_turn_and_no_speed(library, speed_m_s):
    messages = reports(library, pulses_s(speed_m_s, 14), 9, (0, 4))
    assert set(values(messages, "name")) == {"RollerTurn"}
    periods_us, first = values(messages, "Period"), int(2 * ROLLER_M / speed_m_s * 20) + 1
    assert set(periods_us[: first - 1]) <= {0}
    assert periods_us[first:] == pytest.approx([1e6 * ROLLER_M / speed_m_s] * (180 - first), abs=1)


def test_without_a_size_a_lost_magnet_or_a_belt_at_rest_gives_no_time(library):
    lost = reports(library, pulses_s(1.0, 4, [0, 0.25, 0.5]), 3, (0, 4))
    stopped = reports(library, pulses_s(1.0, 2), 4, (0, 4))[40:]
    assert set(values(lost + stopped, "Period")) == {0}
