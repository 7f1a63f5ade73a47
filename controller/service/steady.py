"""Watches the gauges until a load has settled."""

import numpy as np

from controller.bus.assembler import Batch
from controller.deck.calibration import Calibration
from controller.deck.loads import cop_m
from controller.dsp.buffers import History
from controller.dsp.grid import Floats, samples

_WINDOW = samples(2.0)
# Loose enough for a person standing still, whose sway averages out over the window.
_STEADY_SHARE = 0.01
_STEADY_M = 0.008


class SteadyWatch:
    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration
        self._counts = History(_WINDOW, 6)
        self._stop: int | None = None

    def feed(self, batch: Batch) -> None:
        for block in batch.counts:
            if block.start != self._stop:
                self.forget()
            self._counts.append(block.values)
            self._stop = block.stop

    def forget(self) -> None:
        self._counts = History(_WINDOW, 6)

    def loads(self) -> Floats:
        """Return the loads of the last two seconds, or of as much of them as there is."""
        return self._calibration.loads(self._counts.latest(_WINDOW))

    def steady_counts(self) -> Floats | None:
        """Each gauge's mean, if a load has held still for the whole window."""
        loads = self.loads()
        where_m = cop_m(loads)
        if len(loads) < _WINDOW or np.isnan(where_m).any():
            return None
        if (
            loads[:, 0].std() > _STEADY_SHARE * loads[:, 0].mean()
            or where_m.std(0).max() > _STEADY_M
        ):
            return None
        return np.asarray(self._counts.latest(_WINDOW).mean(axis=0))
