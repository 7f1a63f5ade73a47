"""Lets the force soles and the deck stand in for each other."""

from collections.abc import Iterable
from math import floor, inf

import numpy as np

from controller.deck.loads import cop_m
from controller.dsp.grid import RATE_HZ, Block, Floats
from controller.wearables.readings import Channel, Reading

_LONGEST_SILENCE_S = 0.5
_LEAST_COUNTS = 100.0
_NOMINAL_N = 700.0  # the soles' counts are no force, so only their ratios are used
_HALF_STANCE_M = 0.1

TOGETHER_M = 0.15, 0.10
"""The distances from heel to ball, and between the middles of two feet side by side."""
TANDEM_M = 0.27
"""The distance between the middles of two feet, one behind the other."""


class SoleLoads:
    """Turns the soles' readings into the loads that a deck would read under feet 20 cm apart.

    Only the sideways CoP is real. The force is nominal.
    """

    def __init__(self) -> None:
        self._last = -inf, np.zeros(3)

    def feed(self, readings: Iterable[Reading]) -> list[Block]:
        blocks = []
        for _, time_s, counts in (r for r in readings if r.channel is Channel.SOLES):
            loads = _loads(counts)
            last_s, before = self._last
            self._last = time_s, loads
            if time_s - last_s > _LONGEST_SILENCE_S:
                continue
            grid = np.arange(floor(last_s * RATE_HZ), floor(time_s * RATE_HZ)) + 1
            if len(grid):
                parts = (grid / RATE_HZ - last_s) / (time_s - last_s)
                blocks.append(Block(int(grid[0]), before + np.outer(parts, loads - before)))
        return blocks


def _loads(counts: tuple[float, ...]) -> Floats:
    total = sum(counts)
    if total < _LEAST_COUNTS:
        return np.zeros(3)
    leftward = 2 * sum(counts[:2]) / total - 1
    return np.array([_NOMINAL_N, 0, _NOMINAL_N * _HALF_STANCE_M * leftward])


def as_soles(hop: Block, tandem: bool) -> Reading:
    """The four loads under feet that stand evenly about the deck's centre.

    In tandem stance "left" is the front foot. An empty deck gives four zeros.
    """
    x_m, y_m = cop_m(hop.values.mean(axis=0, keepdims=True))[0].tolist()
    offsets = (0.0, x_m / TANDEM_M) if tandem else (x_m / TOGETHER_M[0], y_m / TOGETHER_M[1])
    front, left = np.clip(np.add(0.5, offsets), 0, 1).tolist()
    shares = [side * end for side in (left, 1 - left) for end in (front, 1 - front)]
    return Reading(Channel.SOLES, hop.stop / RATE_HZ, tuple(np.nan_to_num(shares).tolist()))
