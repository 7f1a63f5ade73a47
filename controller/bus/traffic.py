"""What the bus has carried in the last few seconds, so that a mended fault stops showing."""

from collections import deque
from typing import NamedTuple

from controller.bus.assembler import Assembler

WINDOW_S = 5


class Traffic(NamedTuple):
    """Counts of frames."""

    received: int = 0
    lost: int = 0
    errors: int = 0
    garbled: int = 0


class RecentTraffic:
    def __init__(self) -> None:
        self._assembler = Assembler()
        self._each_second = deque([Traffic()], maxlen=WINDOW_S)
        self._since_noted_s = 0.0

    @property
    def counts(self) -> Traffic:
        """The frames of the last `WINDOW_S` seconds, or since the assembler was replaced."""
        pairs = zip(self._totals(), self._each_second[0], strict=True)
        return Traffic(*(now - before for now, before in pairs))

    def watch(self, passed_s: float, assembler: Assembler) -> None:
        if assembler is not self._assembler:
            self._assembler = assembler
            self._each_second = deque([Traffic()], maxlen=WINDOW_S)
        self._since_noted_s += passed_s
        if self._since_noted_s >= 1:
            self._since_noted_s = 0.0
            self._each_second.append(self._totals())

    def _totals(self) -> Traffic:
        assembler = self._assembler
        return Traffic(
            received=sum(channel.received for channel in assembler.channels),
            lost=sum(channel.lost for channel in assembler.channels),
            errors=assembler.error_frames,
            garbled=assembler.garbled_frames,
        )
