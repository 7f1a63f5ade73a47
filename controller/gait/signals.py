"""The two filtered views of the loads that step detection works on."""

import numpy as np

from controller.deck.loads import FORCE_FLOOR_N, cop_m
from controller.dsp.buffers import History
from controller.dsp.fir import Lowpass, kaiser_taps
from controller.dsp.grid import Floats, samples

_KEPT_S = 12.0  # well over the longest transfer, support and transfer, plus one block


class Signals:
    """One unbroken stretch of loads: at 5 Hz to classify events, and at 20 Hz to time them.

    Indices are those of the 200 Hz grid, with the filters' delay taken out. The loads are as read,
    with no correction of flex: as read they are the sum of the two feet's, which filters keep.
    """

    def __init__(self, start: int, quick: bool = False) -> None:
        """`quick` classifies at 10 Hz, which is 55 ms late instead of 175."""
        self.start = start
        self._coarse = Lowpass(kaiser_taps(10, 24) if quick else kaiser_taps(5, 7))
        self._fine = Lowpass(kaiser_taps(20, 24), self._coarse.delay)
        # The columns are the 20 Hz loads, then the 5 Hz force and CoP.
        self._history = History(samples(_KEPT_S), 6, start)
        self._unfiltered: list[Floats] = []
        self._pushed_stop = start

    @property
    def stop(self) -> int:
        """The index up to which the signals can be read."""
        return max(self._history.stop, self._pushed_stop - self._coarse.delay)

    def push(self, loads: Floats) -> None:
        """Takes the next rows. They are filtered only once they are read, which saves calls."""
        self._unfiltered.append(loads)
        self._pushed_stop += len(loads)

    def flush(self) -> None:
        """Ends the stretch, so that its last rows can be read too."""
        self._filter()
        self._keep(self._fine.flush(), self._coarse.flush())

    def force_n(self, start: int, stop: int) -> Floats:
        return self._rows(start, stop)[:, 0]

    def fine_loads(self, start: int, stop: int) -> Floats:
        return self._rows(start, stop)[:, :3]

    def fine_cop_m(self, start: int, stop: int) -> Floats:
        """The 5 Hz CoP, with the quicker moments about it divided by the 5 Hz force.

        Dividing by the 20 Hz force would throw the CoP far out whenever a ringing deck reads light.
        """
        rows = self._rows(start, stop)
        coarse_m = rows[:, 4:]
        force_n = np.maximum(rows[:, 3:4], FORCE_FLOOR_N)
        return np.asarray(coarse_m + (rows[:, 1:3] - rows[:, :1] * coarse_m) / force_n)

    def coarse_force_n(self, start: int, stop: int) -> Floats:
        return self._rows(start, stop)[:, 3]

    def coarse_cop_m(self, start: int, stop: int) -> Floats:
        return self._rows(start, stop)[:, 4:]

    def _rows(self, start: int, stop: int) -> Floats:
        self._filter()
        return self._history.between(start, stop)

    def _filter(self) -> None:
        if self._unfiltered:
            loads, self._unfiltered = np.concatenate(self._unfiltered), []
            self._keep(self._fine.push(loads), self._coarse.push(loads))

    def _keep(self, fine: Floats, coarse: Floats) -> None:
        self._history.append(np.concatenate([fine, coarse[:, :1], cop_m(coarse)], axis=1))
