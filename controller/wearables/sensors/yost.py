"""Yost's 3-Space sensor, over USB serial."""

import errno
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from controller.base.text import Text
from controller.wearables.readings import Channel
from controller.wearables.sensors import yost_protocol as protocol
from controller.wearables.sensors.base import POLL_S, Candidate, Clock, Sensor, SensorError
from controller.wearables.sensors.timing import Stamps

if TYPE_CHECKING:
    from serial import Serial

_LASTING_NAMES = Path("/dev/serial/by-id")
_DRAIN_S = 0.05
_ANSWER_S = 2.0


class Yost(Sensor):
    channels = (Channel.PELVIS,)
    _module = "serial"

    def __init__(self, port: str, clock: Clock = time.monotonic) -> None:
        self._port = port
        super().__init__(clock)

    @classmethod
    def find(cls) -> list[Candidate]:
        """List the ports with a Yost's USB id. Nothing is sent to any port."""
        try:
            from serial.tools.list_ports import comports
        except ImportError as error:
            raise cls._failure(error) from error
        # ttyACM0 can come back as ttyACM1 after it is unplugged.
        lasting = {str(link.resolve()): str(link) for link in _LASTING_NAMES.glob("*")}
        return sorted(
            Candidate(lasting.get(port.device, port.device), port.product or "3-Space Sensor")
            for port in comports()
            if port.vid == protocol.VENDOR_ID and port.pid in protocol.PRODUCT_IDS
        )

    @staticmethod
    def _explain(error: Exception) -> Text:
        number = getattr(error, "errno", None)
        if number == errno.EACCES:
            return Text("No permission to use the pelvis sensor. Add this user to group dialout.")
        if number in (errno.EBUSY, errno.EAGAIN):
            return Text("Another program is using the pelvis sensor. Close that program.")
        return Text("The pelvis sensor is unplugged. Plug in its USB cable.")

    def _session(self) -> None:
        from serial import Serial

        with Serial(
            self._port, protocol.BAUD, timeout=POLL_S, write_timeout=_ANSWER_S, exclusive=True
        ) as port:
            port.write(protocol.STOP)
            self._closing.wait(_DRAIN_S)  # it may still be streaming from an earlier run
            port.reset_input_buffer()
            try:
                for command in (*protocol.SET_UP, protocol.START):
                    port.write(command)
                self._stream(port)
            finally:
                with suppress(OSError):
                    port.write(protocol.STOP)

    def _stream(self, port: "Serial") -> None:
        framer, stamps = protocol.Framer(), Stamps(1e-6, bits=32)
        deadline_s = time.monotonic() + _ANSWER_S
        while not self.closed:
            samples = framer.feed(port.read(port.in_waiting or 1))
            arrival_s = self._clock()
            if framer.started and not self.connected:
                self._on_connected()
            for sample in samples:
                if sample is None:
                    self._reject()
                else:
                    time_s = stamps.place(sample.stamp_us, arrival_s)
                    self._deliver(Channel.PELVIS, time_s, sample.values)
            if framer.started:
                self._check_not_stalled()
            elif time.monotonic() > deadline_s:
                raise SensorError(
                    Text("The device does not answer as a Yost 3-Space. Replug or change it.")
                )
