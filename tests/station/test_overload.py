from itertools import chain, repeat

import numpy as np
import pytest

from controller.dsp.grid import Block
from controller.exercises.registry import EXERCISES, ExerciseSettings
from controller.service.diagnostics import station_lines
from controller.station.overload import Overload
from tests.helpers import Clock, demo_station

RATED_COUNTS = 2**23 * 128 * 0.002


@pytest.mark.parametrize("sign", [1, -1], ids=["wired forward", "wired backward"])
@pytest.mark.parametrize(("share", "warned"), [(0.89, False), (0.91, True)])
def test_the_decks_own_weight_counts_toward_the_rating(sign, share, warned):
    overload, counts = Overload(2.0), np.zeros((3, 6))
    counts[1, 3] = sign * share * RATED_COUNTS
    overload.watch(1.0, [Block(0, counts)], {4: sign * 0.1 * RATED_COUNTS})
    assert overload.peak_shares[3] == pytest.approx(share + 0.1)
    assert ("gauge 4 (middle right)" in str(overload.problem)) is warned
    overload.watch(6.5, [], {})
    assert overload.problem is None
    assert (len(overload.warnings(0.5)), overload.warnings(1.0)) == (int(warned), [])


def test_a_blow_on_one_corner_is_shown_is_on_the_result_and_stays_in_diagnostics(tmp_path):
    empty, blow = np.zeros((100, 4)), np.tile(4500 * np.array([1, 0.6, 0.275, 0]), (50, 1))
    clock = Clock()
    with demo_station(clock, chain([empty] * 3, [blow], repeat(empty))) as station:
        station.start(EXERCISES["static"](ExerciseSettings()))
        clock.run(0.6, station.poll)
        assert station.status.measuring
        assert "Overload: gauge 1 (front left). Finish" in str(station.status.problem)
        assert "Overload: gauge 1 (front left). Peak" in " ".join(map(str, station.stop().warnings))
        line = station_lines(station, tmp_path).highest_load
        assert line.ok is False
        assert "of the rating, gauge 1 (front left)" in str(line.text)
