"""The simulator's end of a virtual CAN bus, and an adapter for the station that can fail."""

import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue

import can
from can.interfaces.virtual import VirtualBus

from controller.bus.link import BusSettings, ThreadLink
from controller.simulation.playback import Player
from controller.simulator_settings import FaultKind

Faults = Callable[[], set[FaultKind]]

_DELIVERY_S = 5.0


class _Adapter(VirtualBus):
    """The station's end of the virtual bus.

    The nodes' frames reach it through `deliver`. `VirtualBus.send` would copy each one and wake
    the listener for it, which costs several times as much as simulating the frame.
    """

    def __init__(self, channel: str, faults: Faults) -> None:
        super().__init__(channel)
        self._faults = faults
        self._arrived: SimpleQueue[can.Message | threading.Event] = SimpleQueue()

    def deliver(self, frames: list[can.Message]) -> None:
        """Pass the frames to the listener's thread, and wait until it has taken them all."""
        for frame in frames:
            self._arrived.put(frame)
        all_taken = threading.Event()
        self._arrived.put(all_taken)
        all_taken.wait(_DELIVERY_S)

    def recv(self, timeout: float | None = None) -> can.Message | None:
        try:
            arrival = self._arrived.get(True, timeout)
        except Empty:
            return None
        if isinstance(arrival, can.Message):
            return arrival
        unplugged = FaultKind.UNPLUGGED in self._faults()
        arrival.set()
        if unplugged:
            raise can.CanOperationError("Network is down")
        return None

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        if self._faults() & {FaultKind.UNPLUGGED, FaultKind.SEND_FAILS}:
            raise can.CanOperationError("No buffer space available")
        super().send(msg, timeout)


class VirtualWire:
    """Frames take the same way as a platform's: through a bus, a Notifier and its listener."""

    def __init__(self, faults: Faults) -> None:
        settings = BusSettings(interface="virtual", channel="simulator")
        self.link = ThreadLink(settings, self._open_adapter)
        self._channel = f"simulator-{id(self):x}"  # several can run in one process
        self._faults = faults
        self._commands = VirtualBus(self._channel)
        self._adapter: _Adapter | None = None

    def play(self, player: Player, until_s: float) -> None:
        """Play up to that time, and wait for the listener, so that a slow host changes nothing."""
        while (command := self._commands.recv(0)) is not None:
            player.receive(command)
        frames = list(player.frames(until_s))
        if self._adapter is None or not self.link.listening:
            return
        if FaultKind.UNPLUGGED in self._faults():
            self._adapter.deliver([])
            self._wait_for_link_to_fail()
        else:
            self._adapter.deliver(frames)

    def close(self) -> None:
        self._commands.shutdown()

    def _wait_for_link_to_fail(self) -> None:
        deadline_s = time.monotonic() + _DELIVERY_S
        while self.link.listening and time.monotonic() < deadline_s:
            time.sleep(0.0002)

    def _open_adapter(self, _: BusSettings) -> can.BusABC:
        if FaultKind.UNPLUGGED in self._faults():
            raise OSError("No such device")
        self._adapter = _Adapter(self._channel, self._faults)
        return self._adapter
