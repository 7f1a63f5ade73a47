"""Checks the gauges' wiring from a press on the deck over each of them in turn."""

import numpy as np

from controller.base.text import Text
from controller.bus.assembler import Batch
from controller.bus.faults import POSITIONS, name_gauges
from controller.bus.protocol import GAUGES
from controller.deck.geometry import Geometry, hinged_shares, rigid_shares
from controller.deck.points import Placements
from controller.deck.wiring import wiring_fault
from controller.dsp.buffers import History
from controller.dsp.grid import Floats, samples
from controller.dsp.hops import Hopper
from controller.station.station import KnownLoad

PRESS_KG = 15.0

_HOP, _HELD = samples(0.1), samples(0.7)
# Each of these is summed over the gauges without its sign, which a reversed gauge cannot change.
_PRESSED_N, _RELEASED_N, _STILL_N = 90.0, 30.0, 15.0
_EMPTY_N = 300.0  # more than a zero can have moved, and less than a person
_LEAST_VARIETY = 0.2  # presses along one line cannot tell the gauges apart
_FURTHEST_ALONG_SHARE = 0.6  # of the distance between two rows of gauges


class GaugePresses:
    """A station's `Procedure`. It needs neither a calibration nor a known force."""

    def __init__(self, geometry: Geometry) -> None:
        self.presses_n: list[Floats] = []
        """For each press so far, what every gauge read."""
        self.loads_n: Floats | None = None
        """What each gauge reads now, once the resting deck has been seen."""
        self.fault: Text | None = None
        self.done = False
        self.reads_loaded = False
        """Whether it waits for someone to step off, or else for a tare."""
        self._geometry = geometry
        self._hopper, self._window = Hopper(_HOP), History(_HELD, len(GAUGES))
        self._rest_n: Floats | None = None
        self._released = True

    @property
    def gauge(self) -> int | None:
        """The gauge over which the deck is to be pressed now."""
        if self.done or self._rest_n is None or not self._released:
            return None
        return len(self.presses_n) + 1

    @property
    def load(self) -> KnownLoad | None:
        if self.gauge is None:
            return None
        return KnownLoad(PRESS_KG, *self._geometry.positions_m[self.gauge - 1])

    @property
    def prompt(self) -> Text:
        if self.done:
            return self.fault or Text("All six gauges respond in their own places.")
        if self._rest_n is None:
            return Text("Stop the belt, and leave the deck empty and still.")
        if self.gauge is None:
            return Text("Let go of the deck.")
        return Text(
            "Press the deck over {gauge} for a second, with {mass:g} kg or more.",
            gauge=name_gauges([self.gauge]),
            mass=PRESS_KG,
        )

    def feed(self, batch: Batch) -> None:
        for block in batch.counts:
            for hop in self._hopper.push(block):
                if hop.start != self._window.stop:  # a gap, in which the zero may have changed
                    self._window = History(_HELD, len(GAUGES), hop.start)
                    self._rest_n = self.loads_n = None
                self._window.append(hop.values / self._geometry.counts_per_n)
                if len(window_n := self._window.latest(_HELD)) == _HELD:
                    self._look(window_n)

    def give_up(self) -> None:
        """The technician has pressed and nothing came, as over a dead gauge on a limp deck."""
        if self.gauge is not None:
            self.fault = Text(
                "No response from {gauge}. Check its wires, and that the deck rests on it.",
                gauge=name_gauges([self.gauge]),
            )
            self.done = True

    def _look(self, window_n: Floats) -> None:
        if self._rest_n is None:
            self.reads_loaded = bool(np.abs(window_n.mean(axis=0)).sum() > _EMPTY_N)
            if not self.reads_loaded and window_n.std(axis=0).sum() < _STILL_N:
                self._rest_n = window_n.mean(axis=0)
            return
        hops_n = (window_n - self._rest_n).reshape(-1, _HOP, len(GAUGES)).mean(axis=1)
        sizes_n = np.abs(hops_n).sum(axis=1)
        self.loads_n = hops_n[-1]
        if self.done:
            return
        if not self._released:
            self._released = bool(sizes_n[-3:].max() < _RELEASED_N)
        elif sizes_n.min() >= _PRESSED_N:
            self.presses_n.append(hops_n.mean(axis=0))
            self._released = False
            if len(self.presses_n) == len(GAUGES):
                self.fault, self.done = judge(np.array(self.presses_n), self._geometry), True


def judge(presses_n: Floats, geometry: Geometry) -> Text | None:
    """What is wrong, given a row of the six readings for the press over each gauge.

    A stiff deck spreads a press over several gauges, so only the whole pattern tells them apart.
    """
    gauges_m = geometry.positions_m
    expected = (rigid_shares(gauges_m, gauges_m) + hinged_shares(gauges_m, gauges_m)) / 2
    sizes = np.abs(expected).sum(axis=1) / np.abs(presses_n).sum(axis=1)
    shares = presses_n * sizes[:, None]
    strengths = np.linalg.svd(shares, compute_uv=False)
    if strengths[2] < _LEAST_VARIETY * strengths[0]:
        return Text("The presses were too alike. Repeat, and press over each gauge in turn.")
    if fault := wiring_fault(Placements(gauges_m, shares), geometry):
        return fault
    read_m = shares @ gauges_m / shares.sum(axis=1, keepdims=True)
    row_m, width_m = gauges_m[0, 0] - gauges_m[2, 0], gauges_m[0, 1] - gauges_m[1, 1]
    astray = (np.abs(read_m - gauges_m) > [_FURTHEST_ALONG_SHARE * row_m, width_m / 2]).any(axis=1)
    if astray.any():
        return Text(
            "The press at {place} read as somewhere else. Repeat, and press right over each gauge.",
            place=POSITIONS[int(astray.argmax()) + 1],
        )
    return None
