"""Rises that are followed from hop to hop are those that a search of the whole window finds."""

import numpy as np
import pytest

from controller.deck.loads import loads_from
from controller.gait.diagonals import LEAST_RISE_M, Diagonals, diagonal_m
from controller.gait.signals import Signals


def searched(cop_m):
    rises = {}
    for sign in (1, -1):
        window = diagonal_m(cop_m, sign)
        above = window - np.minimum.accumulate(window)
        peak = above.argmax()
        if above[peak] >= LEAST_RISE_M:
            rises[sign] = window[: peak + 1].argmin(), peak, above[peak]
    return rises


@pytest.mark.parametrize("seed", range(4))
def test_a_window_that_slides_leaps_and_steps_back_has_the_rises_of_a_fresh_search(seed):
    rng = np.random.default_rng(seed)
    force_n = np.full(2000, 700.0)
    force_n[rng.integers(300, 1500) :][:60] = 0
    signals = Signals(start=0)
    signals.push(loads_from(force_n, *rng.normal(0, 0.004, (2, 2000)).cumsum(axis=1)))
    diagonals, anchor, found, unloaded_seen = Diagonals(signals), 0, 0, False
    for now in range(10, signals.stop, 10):
        stop = now - 25 if rng.random() < 0.05 else now
        start = max(anchor, stop - 200)
        if stop <= start:
            continue
        cop_m = signals.coarse_cop_m(start, stop)
        unloaded = diagonals.move_to(start, stop)
        if np.isnan(cop_m).any():
            assert unloaded == start + np.flatnonzero(np.isnan(cop_m[:, 0]))[-1]
            anchor, unloaded_seen = unloaded + 1, True
            continue
        assert diagonals.rises() == searched(cop_m)
        found += len(searched(cop_m))
        if rng.random() < 0.05:
            anchor = int(rng.integers(start, stop + 20))
    assert found > 20
    assert unloaded_seen
