"""Cuts a stream into hops of one size, so that decisions on them cannot depend on chunking."""

import numpy as np

from controller.dsp.fir import Lowpass
from controller.dsp.grid import Block, Floats


class Hopper:
    """Cuts blocks into hops, after filtering them if it is given taps.

    The last hop before a gap can be short.
    """

    def __init__(self, size: int, taps: Floats | None = None) -> None:
        self._size = size
        self._taps = np.ones(1) if taps is None else taps
        self._filter: Lowpass | None = None
        self._rest = Block(0, np.empty((0, 0)))
        self._stop = 0

    def continues(self, block: Block) -> bool:
        """Whether this block follows the last one without a gap."""
        return self._filter is not None and block.start == self._stop

    def push(self, block: Block) -> list[Block]:
        """Takes the next block, and returns the hops that are now whole."""
        hops = [] if self.continues(block) else self.flush()
        if self._filter is None:
            self._filter, self._rest = Lowpass(self._taps), Block(block.start, block.values[:0])
        self._stop = block.stop
        return hops + self._cut(self._filter.push(block.values))

    def flush(self) -> list[Block]:
        """Ends the unbroken stretch, and returns what is left of it."""
        if self._filter is None:
            return []
        hops = self._cut(self._filter.flush())
        self._filter = None
        if len(self._rest.values):
            hops.append(self._rest)
        return hops

    def _cut(self, values: Floats) -> list[Block]:
        start, rows = self._rest.start, np.concatenate([self._rest.values, values])
        whole = len(rows) // self._size * self._size
        self._rest = Block(start + whole, rows[whole:])
        return Block(start, rows[:whole]).pieces(self._size)
