"""Lets SocketCAN's frames gather in the kernel, so that the listener seldom has to wake.

Waking for each of 2,000 frames a second costs several times as much as reading them. The kernel
stamps a frame as it arrives, so reading it later changes nothing. Most other interfaces stamp a
frame as it is read, and must not be paced.
"""

import threading
from queue import Empty, SimpleQueue

import can

from controller.bus.link import BusOpener, BusSettings

_SHORTEST_REST_S = 0.005
_LONGEST_REST_S = 0.04  # more than a frame of the screen, so that only `catch_up` wakes it
_LARGE_BUNCH = 100  # a socket of Linux's default size holds fewer than 300 frames
_LONGEST_CATCH_UP_S = 0.02


class Pacer:
    """Opens buses whose reader rests whenever it has read everything, until `catch_up` wakes it."""

    def __init__(self, opener: BusOpener) -> None:
        self._opener = opener
        self._requests: SimpleQueue[threading.Event] = SimpleQueue()
        self._answering: threading.Event | None = None
        self.rest_s = _SHORTEST_REST_S

    def open(self, settings: BusSettings) -> can.BusABC:
        return _PacedBus(self._opener(settings), self)

    def catch_up(self) -> None:
        """Wait until the listener has been given every frame that has arrived so far."""
        caught_up = threading.Event()
        self._requests.put(caught_up)
        caught_up.wait(_LONGEST_CATCH_UP_S)

    def rest(self, bunch: int) -> None:
        """The Notifier's thread calls this once it has emptied the socket of `bunch` frames.

        The rests grow slowly while the bunches are small, and are halved by a large one.
        """
        if bunch >= _LARGE_BUNCH:
            self.rest_s = max(_SHORTEST_REST_S, self.rest_s / 2)
        elif bunch and self.rest_s < _LONGEST_REST_S:
            self.rest_s += 0.001
        if self._answering:
            self._answering.set()
        try:
            self._answering = self._requests.get(timeout=self.rest_s)
        except Empty:
            self._answering = None


class _PacedBus(can.BusABC):
    def __init__(self, bus: can.BusABC, pacer: Pacer) -> None:
        self._bus, self._pacer = bus, pacer
        self._bunch = 0
        self.channel_info = bus.channel_info
        super().__init__(channel=bus.channel_info)

    def recv(self, timeout: float | None = None) -> can.Message | None:
        """If there is no frame it rests and gives None, whatever the `timeout`."""
        frame, _ = self._bus._recv_internal(0)  # every back end has it, and no filter is set
        if frame is None:
            self._pacer.rest(self._bunch)
            self._bunch = 0
        else:
            self._bunch += 1
        return frame

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        self._bus.send(msg, timeout)

    def shutdown(self) -> None:
        super().shutdown()
        self._bus.shutdown()
