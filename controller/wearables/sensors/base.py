"""The one interface to a body-worn sensor, and the thread that keeps it connected."""

import logging
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import ClassVar, NamedTuple

from controller.base.errors import InputError
from controller.base.text import Text, listed
from controller.wearables.readings import Channel, Reading

_log = logging.getLogger(__name__)

Clock = Callable[[], float]
"""A function that gives monotonic seconds. It is called from the sensor's thread too."""

POLL_S = 0.02
"""The longest that a driver waits before it looks whether it is being closed."""
BACKLOG_READINGS = 6000  # a minute of the fastest sensor

_RETRY_S = 1.0
_CLOSE_S = 0.2

CONNECTING = Text("Connecting…")
CHANNEL_NAMES = {
    Channel.BACK: Text("the back sensor"),
    Channel.PELVIS: Text("the pelvis sensor"),
    Channel.UNIT_1: Text("unit 1"),
    Channel.UNIT_2: Text("unit 2"),
    Channel.UNIT_3: Text("unit 3"),
    Channel.UNIT_4: Text("unit 4"),
    Channel.SOLES: Text("the soles"),
    Channel.HEART: Text("the chest strap"),
    Channel.TREADMILL: Text("the treadmill"),
}


class Candidate(NamedTuple):
    """A device that a search has found."""

    address: str
    name: str | Text


class SensorError(InputError):
    """A sensor's failure. Its `text` says what is wrong and what to do."""

    def __init__(self, text: Text) -> None:
        super().__init__(str(text))
        self.text = text


@dataclass(frozen=True)
class State:
    text: Text
    connected: bool
    live: frozenset[Channel]


def reason(error: BaseException) -> str:
    """A library's error in a few words."""
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


class Sensor(ABC):
    """A sensor connects at once, and again whenever it must, until it is closed.

    Poll it from one thread only.
    """

    channels: ClassVar[tuple[Channel, ...]]
    _module: ClassVar[str]
    _live_s: ClassVar[float] = 0.5  # eight messages of the slowest motion sensor
    _stalled_s: ClassVar[float] = 3.0

    def __init__(self, clock: Clock) -> None:
        """Start the sensor's thread. A driver must therefore call this last."""
        self.battery_pct: int | None = None
        self.received = 0
        """How many well-formed samples have come."""
        self.malformed = 0
        """How many messages, or stretches of bytes, were ignored."""
        self._clock = clock
        self._readings: deque[Reading] = deque(maxlen=BACKLOG_READINGS)
        self._heard_s = dict.fromkeys(self.channels, float("-inf"))
        self._latest_s = dict(self._heard_s)
        self._connected_s = 0.0
        self._trouble: Text | None = CONNECTING
        self._closing, self._wake = threading.Event(), threading.Event()
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name=type(self).__name__, daemon=True)
        self._thread.start()

    @classmethod
    def installed(cls) -> bool:
        """Whether the driver's library is installed. Asking does not load it."""
        try:
            return find_spec(cls._module) is not None
        except ModuleNotFoundError:
            return False

    @property
    def closed(self) -> bool:
        return self._closing.is_set()

    @property
    def connected(self) -> bool:
        return self._trouble is None and not self.closed

    @property
    def state(self) -> State:
        trouble = Text("Disconnected.") if self.closed else self._trouble
        if trouble:
            return State(trouble, connected=False, live=frozenset())
        now_s = self._clock()
        live = frozenset(c for c in self.channels if now_s - self._heard_s[c] <= self._live_s)
        return State(_silence(self.channels, live) or Text("Connected."), True, live)

    def problem(self, needed: Iterable[Channel]) -> Text | None:
        """Why a task that needs only these channels cannot go on, if it cannot."""
        state = self.state
        return _silence(needed, state.live) if state.connected else state.text

    def take(self) -> list[Reading]:
        """Take the readings since the last call. Beyond `BACKLOG_READINGS`, the oldest are lost."""
        return [self._readings.popleft() for _ in range(len(self._readings))]

    def retry(self) -> None:
        """Cut short the pause between two attempts to connect."""
        self._wake.set()

    def wait_until(self, condition: Callable[[], bool], timeout_s: float) -> bool:
        """Block until the condition holds. It is tested when the state or a count changes."""
        with self._changed:
            return self._changed.wait_for(condition, timeout_s)

    def close(self) -> None:
        """Disconnect.

        If that is slow, or an attempt to connect hangs, it ends in the background.
        """
        self._closing.set()
        self._wake.set()
        self._thread.join(_CLOSE_S)

    @abstractmethod
    def _session(self) -> None:
        """Connect, and read until the sensor is `closed`. Raise if the connection fails."""

    @classmethod
    @abstractmethod
    def _explain(cls, error: Exception) -> Text:
        """What to tell the user of an error from the library."""

    @classmethod
    def _failure(cls, error: Exception) -> SensorError:
        if isinstance(error, SensorError):
            return error
        if isinstance(error, ImportError):
            return SensorError(Text("This sensor needs treadlab's wearables extra. Install it."))
        return SensorError(cls._explain(error))

    def _run(self) -> None:
        while not self.closed:
            try:
                self._session()
            except Exception as error:  # each library fails in its own way
                if self.closed:  # a failure on the way out troubles nobody
                    return
                text = self._failure(error).text
                if text != self._trouble:
                    _log.warning("%s: %s (%s)", type(self).__name__, text, reason(error))
                self.battery_pct = None
                self._set_trouble(text)
                self._wake.wait(_RETRY_S)
                self._wake.clear()

    def _set_trouble(self, text: Text | None) -> None:
        with self._changed:
            self._trouble = text
            self._changed.notify_all()

    def _on_connected(self) -> None:
        self._connected_s = self._clock()
        self._set_trouble(None)

    def _check_not_stalled(self) -> None:
        """Raise if the sensor is connected but silent, which only a new start cures."""
        if self._clock() - max(self._connected_s, *self._heard_s.values()) > self._stalled_s:
            raise SensorError(Text("The sensor sends nothing usable. Switch it off and on."))

    def _deliver(self, channel: Channel, time_s: float | None, values: tuple[float, ...]) -> None:
        """Count a well-formed sample, and pass it on if it has a time later than the last one's."""
        with self._changed:
            if time_s is not None and time_s > self._latest_s[channel]:
                self._latest_s[channel], self._heard_s[channel] = time_s, self._clock()
                self._readings.append(Reading(channel, time_s, values))
            self.received += 1
            self._changed.notify_all()

    def _reject(self) -> None:
        """Count a malformed message."""
        with self._changed:
            self.malformed += 1
            self._changed.notify_all()


def _silence(needed: Iterable[Channel], live: frozenset[Channel]) -> Text | None:
    """Name the needed channels that are not live, or return None if all are."""
    if names := [CHANNEL_NAMES[channel] for channel in needed if channel not in live]:
        return Text("No signal from {names}. Check the power and the range.", names=listed(names))
    return None
