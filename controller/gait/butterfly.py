"""A fair sample of the episode's strides, as CoP paths to draw on top of each other."""

import numpy as np

from controller.dsp.grid import Floats
from controller.gait.steps import Side

_MOST_STRIDES = 24


class Butterfly:
    """Keeps strides from the whole episode, evenly spaced.

    Each is centred on its own mean, so wandering on the deck does not blur the wings.
    """

    def __init__(self) -> None:
        self._strides: list[dict[Side, Floats]] = []
        self._every = 1
        self._seen = 0

    def add(self, left_m: Floats, right_m: Floats) -> None:
        """Offers a stride: the CoP's path from the left strike, and from the right one."""
        if self._seen % self._every == 0:
            centre_m = np.nanmean(np.concatenate([left_m, right_m]), axis=0)
            self._strides.append({Side.LEFT: left_m - centre_m, Side.RIGHT: right_m - centre_m})
        self._seen += 1
        if len(self._strides) > _MOST_STRIDES:
            self._strides, self._every = self._strides[::2], 2 * self._every

    def paths_m(self, side: Side) -> Floats:
        """Rows of x and y from each strike of this foot to the next strike, with NaN between."""
        rows = [part for s in self._strides for part in (s[side], np.full((1, 2), np.nan))]
        return np.concatenate(rows) if rows else np.empty((0, 2))
