"""Cuts batches of loads into hops of one size, with what gait needs of a flexing deck."""

import numpy as np

from controller.bus.assembler import Batch
from controller.dsp.grid import Block
from controller.dsp.hops import Hopper


class BatchHopper:
    def __init__(self, size: int) -> None:
        self._hopper = Hopper(size)

    def push(self, batch: Batch) -> list[Batch]:
        """Returns a batch for each hop that is now whole. These hold only loads."""
        if batch.flex is None:
            return [Batch([hop]) for block in batch.blocks for hop in self._hopper.push(block)]
        hops = []
        for block, read in zip(batch.blocks, batch.read, strict=True):
            side_by_side = Block(block.start, np.hstack([block.values, read.values]))
            for start, values in self._hopper.push(side_by_side):
                corrected, as_read = Block(start, values[:, :3]), Block(start, values[:, 3:])
                hops.append(Batch([corrected], read=[as_read], flex=batch.flex))
        return hops
