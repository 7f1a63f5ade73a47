"""Fixed-size memories of an endless stream."""

import numpy as np

from controller.dsp.grid import Floats


class History:
    """The latest `keep` rows of a stream, addressed by their index in the whole stream."""

    def __init__(self, keep: int, columns: int, start: int = 0) -> None:
        self._keep = keep
        self._rows = np.empty((2 * keep, columns))
        self._first = self.stop = start

    def append(self, values: Floats) -> None:
        self.stop += len(values)
        held = self.stop - self._first
        if held > len(self._rows):
            before = self._rows[: held - len(values)]
            self._rows[: self._keep] = np.concatenate([before, values])[-self._keep :]
            self._first = self.stop - self._keep
        else:
            self._rows[held - len(values) : held] = values

    def between(self, start: int, stop: int) -> Floats:
        """The rows from `start` to `stop`, as a view that is good until the next `append`."""
        assert self._first <= start <= stop <= self.stop
        return self._rows[start - self._first : stop - self._first]

    def latest(self, count: int) -> Floats:
        """The latest `count` rows, or as many as are kept."""
        return self.between(max(self._first, self.stop - min(count, self._keep)), self.stop)


class Sketch:
    """A whole stream in at most `most` rows. It keeps every other one whenever it is full."""

    def __init__(self, most: int, columns: int, stride: int = 1) -> None:
        self._most, self._stride, self._seen = most, stride, 0
        self._rows = np.empty((most, columns))
        self._count = 0

    @property
    def rows(self) -> Floats:
        return self._rows[: self._count]

    def append(self, values: Floats) -> None:
        while True:
            new = values[-self._seen % self._stride :: self._stride]
            if self._count + len(new) <= self._most:
                break
            halved = self.rows[::2].copy()
            self._count, self._stride = len(halved), 2 * self._stride
            self._rows[: self._count] = halved
        self._rows[self._count : self._count + len(new)] = new
        self._count += len(new)
        self._seen += len(values)
