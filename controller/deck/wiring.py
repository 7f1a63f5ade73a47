"""Finds dead, reversed and swapped gauges from how each responds to loads around the deck."""

from itertools import permutations

import numpy as np

from controller.base.text import Text, listed
from controller.bus.faults import POSITIONS, name_gauges
from controller.deck.geometry import Geometry, hinged_shares, rigid_shares
from controller.deck.points import Placements


def wiring_fault(placements: Placements, geometry: Geometry) -> Text | None:
    """Names the dead, swapped or reversed gauges, if there are any.

    A fit would absorb most such faults, and then fail when a gauge is mended or replaced.
    """
    true_m, gauges_m = placements.true_m, geometry.positions_m
    read = placements.counts_per_n
    if not read.any():
        return Text("no gauge responds to the load.")
    # A real deck lies between the two models. Level and tilt are what they agree on.
    expected = (rigid_shares(gauges_m, true_m) + hinged_shares(gauges_m, true_m)) / 2
    plane = np.linalg.qr(np.column_stack([np.ones(len(true_m)), true_m]))[0]
    read, expected = read.T @ plane, expected.T @ plane
    size = np.linalg.norm(read, axis=1) / np.linalg.norm(expected, axis=1)
    if dead := (np.flatnonzero(size < 0.05 * np.median(size)) + 1).tolist():
        return Text("no response from {gauges}. Check the wires.", gauges=name_gauges(dead))
    likeness = (read / np.linalg.norm(read, axis=1, keepdims=True).clip(1e-30)) @ (
        expected / np.linalg.norm(expected, axis=1, keepdims=True)
    ).T
    misfit = 1 - np.abs(likeness)
    own = tuple(range(len(gauges_m)))
    places = min(permutations(own), key=lambda order: float(misfit[own, order].sum()))
    if misfit[own, own].sum() < 2 * misfit[own, places].sum() + 0.1:
        places = own
    if moved := [(g + 1, place + 1) for g, place in enumerate(places) if g != place]:
        where = listed(
            Text("{gauge} responds as {place}", gauge=name_gauges([g]), place=POSITIONS[place])
            for g, place in moved
        )
        return Text("gauges are swapped: {where}. Check the nodes' numbers.", where=where)
    if backward := (np.flatnonzero(likeness[own, own] < 0) + 1).tolist():
        return Text(
            "reversed reading from {gauges}. Swap the two signal wires.",
            gauges=name_gauges(backward),
        )
    return None
