"""A link whose listener has a process of its own.

python-can gives up the interpreter's lock twice for each frame. Beside a thread that draws or
exports, it then waits 5 ms each time to get it back, and the socket overflows.
"""

import logging
import os
import pickle
import select
import signal
import subprocess
import sys
from multiprocessing.connection import Connection, Pipe
from typing import Any

import can

from controller.bus.link import RETRY_S, BusOpener, BusSettings, Link, ThreadLink, open_bus
from controller.bus.paced import Pacer
from controller.bus.packing import Packed

_log = logging.getLogger(__name__)

_PATIENCE_S = 10.0  # a serial adapter takes two seconds to open
_COMMAND = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]


def open_link(settings: BusSettings) -> Link:
    """A virtual bus exists only within its process, so its listener has to be a thread."""
    return ThreadLink(settings) if settings.interface == "virtual" else ProcessLink(settings)


class ProcessLink(Link):
    """A process that dies or hangs is replaced, as a failed adapter is reopened."""

    def __init__(self, settings: BusSettings, opener: BusOpener = open_bus) -> None:
        super().__init__(settings)
        self._opener = opener
        self._retry_at_s = float("-inf")
        self._child: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._start()

    @property
    def pid(self) -> int | None:
        return self._child[0].pid if self._child else None

    def receive(self, now_s: float) -> Packed:
        if self._child is None and now_s >= self._retry_at_s:
            self._retry_at_s = now_s + RETRY_S
            self._start()
        answer: tuple[Packed, str | None] | None = self._ask(now_s)
        if answer is None:
            return b""
        frames, error = answer
        self._set_error(error)
        return frames

    def send(self, frame: can.Message) -> bool:
        sent = bool(self._ask(frame))
        if not sent:
            _log.warning("cannot send on %s", self.settings.channel)
        return sent

    def close(self) -> None:
        if self._child:
            process, pipe = self._child
            self._child = None
            pipe.close()
            try:
                process.wait(1)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _start(self) -> None:
        ours, theirs = Pipe()
        try:
            with theirs:
                _send(ours, (self.settings, self._opener))
                environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
                process = subprocess.Popen(_COMMAND, stdin=theirs.fileno(), env=environment)
                self._child = process, ours
        except OSError as error:
            ours.close()
            self._set_error(f"the listener cannot start: {error.strerror}")

    def _ask(self, request: float | can.Message) -> Any:
        """The process's answer to a time or to a frame to send, or None if the process is gone."""
        if self._child is None:
            return None
        pipe = self._child[1]
        try:
            _send(pipe, request)
            if select.select([pipe], [], [], _PATIENCE_S)[0]:
                return pipe.recv()
        except (EOFError, OSError):
            pass
        self.close()
        self._set_error("the listener has stopped")
        return None


def _send(pipe: Connection, message: object) -> None:
    pipe.send_bytes(pickle.dumps(message))  # `Connection.send` builds a new pickler every time


def serve() -> None:
    """Run the listener's process.

    It ignores the signals to stop and ends with the pipe, after its parent has saved the episode.
    """
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    logging.disable()  # the parent logs what matters
    pipe = Connection(sys.stdin.fileno())
    settings, opener = pipe.recv()
    pacer = Pacer(opener) if settings.interface == "socketcan" else None
    link = ThreadLink(settings, pacer.open if pacer else opener)
    try:
        while True:
            request = pipe.recv()
            if isinstance(request, can.Message):
                _send(pipe, link.send(request))
                continue
            if pacer and link.listening:
                pacer.catch_up()
            _send(pipe, (link.receive(request), link.error))
    except (EOFError, OSError):
        link.close()
