from itertools import combinations

import numpy as np
import pytest

from controller.bus.assembler import Batch
from controller.deck.geometry import Geometry, hinged_shares, rigid_shares
from controller.dsp.grid import Block
from controller.service.gauge_presses import GaugePresses, judge

GEOMETRY = Geometry()
GAUGES_M = GEOMETRY.positions_m
each_deck = pytest.mark.parametrize("deck", [rigid_shares, hinged_shares], ids=["stiff", "limp"])


def presses_n(deck, seed=0, places=range(6)):
    """Of uneven force, some centimetres inside each gauge, on gauges of uneven gain."""
    rng = np.random.default_rng(seed)
    spots_m = 0.85 * GAUGES_M[list(places)] + rng.uniform(-0.04, 0.04, (6, 2))
    return deck(GAUGES_M, spots_m) * rng.uniform(150, 600, (6, 1)) * rng.uniform(0.9, 1.1, 6)


@each_deck
def test_a_sound_deck_passes(deck):
    assert {judge(presses_n(deck, seed), GEOMETRY) for seed in range(20)} == {None}


@each_deck
@pytest.mark.parametrize(
    ("gain", "words"), [(0, "no response from"), (-1, "reversed reading from")]
)
def test_a_dead_or_reversed_gauge_is_named(deck, gain, words):
    for gauge in range(6):
        read_n = presses_n(deck, gauge)
        read_n[:, gauge] *= gain
        fault = str(judge(read_n, GEOMETRY))
        assert fault.startswith(f"{words} gauge {gauge + 1} ")
        assert fault.count("gauge ") == 1


@each_deck
def test_every_swapped_pair_is_named(deck):
    for first, second in combinations(range(6), 2):
        read_n = presses_n(deck, first)
        read_n[:, [first, second]] = read_n[:, [second, first]]
        fault = str(judge(read_n, GEOMETRY))
        assert [n for n in range(6) if f"gauge {n + 1} " in fault] == [first, second]
        assert "swapped" in fault


@each_deck
@pytest.mark.parametrize("places", [[0] * 6, [0, 1] * 3, [0, 1, 2, 3, 4, 4], [0, 1, 0, 3, 4, 5]])
def test_presses_in_the_wrong_places_never_pass(deck, places):
    assert judge(presses_n(deck, places=places), GEOMETRY) is not None


@each_deck
def test_pressing_one_corner_six_times_blames_no_gauge(deck):
    assert "too alike" in str(judge(presses_n(deck, places=[0] * 6), GEOMETRY))


class Hand:
    def __init__(self):
        self.test, self._start = GaugePresses(GEOMETRY), 0

    def hold(self, loads_n, seconds):
        """On top of a zero that is 40 N off at every gauge."""
        counts = np.tile(1000 * (np.zeros(6) + loads_n + 40), (round(200 * seconds), 1))
        self.test.feed(Batch(counts=[Block(self._start, counts)]))
        self._start += len(counts)


def test_a_press_counts_once_it_is_held_and_only_once():
    hand, presses = Hand(), presses_n(rigid_shares)
    hand.hold(0, 1)
    hand.hold(presses[0], 0.3)
    hand.hold(0, 1)
    assert hand.test.gauge == 1
    for press_n in presses:
        hand.hold(press_n, 3)
        assert hand.test.gauge is None
        hand.hold(0, 0.5)
    assert (hand.test.done, hand.test.fault) == (True, None)
    assert np.array(hand.test.presses_n) == pytest.approx(presses)


def test_stepping_off_is_not_taken_for_a_press():
    hand = Hand()
    hand.hold(120, 2)
    assert (hand.test.gauge, hand.test.reads_loaded) == (None, True)
    hand.hold(0, 2)
    assert (hand.test.gauge, hand.test.presses_n) == (1, [])


def test_a_press_that_nothing_notices_can_be_reported():
    hand = Hand()
    hand.hold(0, 2)
    hand.test.give_up()
    assert "No response from gauge 1 (front left)" in str(hand.test.fault)
