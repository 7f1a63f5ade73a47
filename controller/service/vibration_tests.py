"""Measures the empty deck's ringing from knocks, and its noise from the running belt."""

from collections.abc import Iterator
from statistics import median

import numpy as np

from controller.base.text import Text
from controller.bus.assembler import Batch
from controller.dsp.buffers import History
from controller.dsp.grid import RATE_HZ, Floats, samples
from controller.dsp.hops import Hopper
from controller.dsp.ringdown import fit_ring_down
from controller.records.trail import now
from controller.service.vibration import WALKING_BAND_HZ, BeltNoise, Ringing

_HOP = samples(0.1)
_EMPTY_N = 100.0  # more than a zero can have moved, and less than a child
_STILL_N = 3.0  # rms; mains hum can do this much
_CLEAR_THE_DECK = Text("Stop the belt, and leave the deck empty and still.")

_KNOCKS = 3
_AGREE_SHARE = 0.15
_KNOCK_N = 60.0
_BEFORE, _AFTER = 3 * _HOP, 6 * _HOP
_FAINT_SHARE = 0.04  # of the knock's peak
_LEAST_EXPLAINED = 0.6
_LONGEST_KNOCK = samples(0.04)  # a softer one would not set a stiff deck ringing
_SHARPER = Text("Thump harder and more sharply, and let go at once.")

_STOPPED, _SETTLING, _LISTENING = samples(2.0), samples(6.0), samples(10.0)
_SHAKING_N = 0.3  # rms, on top of twice the stopped deck's


class _ForceWindows:
    """The latest stretch of the force, once every hop. A gap starts it again."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._hopper, self._force_n = Hopper(_HOP), History(size, 1)

    def push(self, batch: Batch) -> Iterator[Floats]:
        """Yield the force as read, because a correction for flex needs a load with a place."""
        for block in batch.read:
            for hop in self._hopper.push(block):
                if hop.start != self._force_n.stop:
                    self._force_n = History(self._size, 1, hop.start)
                self._force_n.append(hop.values[:, :1])
                yield self._force_n.latest(self._size)[:, 0]


class KnockTest:
    """Ends once three knocks in a row agree. `prompt` says what to do, and what went wrong."""

    load = None

    def __init__(self) -> None:
        self.result: Ringing | None = None
        self.prompt = _CLEAR_THE_DECK
        self._windows = _ForceWindows(_BEFORE + _HOP + _AFTER)
        self._found_hz: list[float | None] = []
        self._request = Text("Give the middle of the deck one firm thump with your fist.")

    @property
    def share_done(self) -> float:
        return len(self._found_hz) / _KNOCKS

    def feed(self, batch: Batch) -> None:
        for force_n in self._windows.push(batch):
            if self.result is None and len(force_n) == _BEFORE + _HOP + _AFTER:
                self._look(force_n)

    def _look(self, force_n: Floats) -> None:
        rest_n = force_n[: _BEFORE - _HOP]
        if _is_still(rest_n):
            added_n = force_n - rest_n.mean()
            if added_n[:_BEFORE].max() < _KNOCK_N <= added_n[_BEFORE : _BEFORE + _HOP].max():
                self._judge(added_n[_BEFORE:], float(rest_n.std()))
        # A knock passes through the window, and leaves some part of it still.
        ends_n = rest_n, force_n[-len(rest_n) :]
        self.prompt = self._request if any(map(_is_still, ends_n)) else _CLEAR_THE_DECK

    def _judge(self, added_n: Floats, noise_n: float) -> None:
        """Judge a knock that begins in the first hop, and ends when its force first falls away."""
        start = int((added_n >= _KNOCK_N).argmax())
        peak_n = added_n[start : start + _HOP].max()
        faint_n = max(_FAINT_SHARE * peak_n, 5 * noise_n)
        weak = faint_n > 2 * _FAINT_SHARE * peak_n  # the noise could hide its ringing
        over = added_n[start : 3 * _HOP] < faint_n
        length = int(over.argmax())
        after_n = added_n[start + length :]
        if not over.any() or abs(after_n[-2 * _HOP :].mean()) > 2 * faint_n:
            self._request = _SHARPER
        elif np.abs(after_n).max() <= faint_n:
            if length <= _LONGEST_KNOCK and not weak:
                self._note(None)
            else:
                self._request = _SHARPER
        elif (ring := fit_ring_down(after_n)).explained >= _LEAST_EXPLAINED:
            self._note(ring.frequency_hz)
        elif weak:
            self._request = _SHARPER
        else:
            self._request = Text("That rattled. Check that nothing is loose, and thump once more.")

    def _note(self, frequency_hz: float | None) -> None:
        if all(_agree(frequency_hz, earlier_hz) for earlier_hz in self._found_hz):
            self._found_hz.append(frequency_hz)
            self._request = Text(
                "{n} of {knocks} counted. Thump again.", n=len(self._found_hz), knocks=_KNOCKS
            )
        else:
            self._found_hz = [frequency_hz]
            self._request = Text("That one differed. Thump the same spot again.")
        if len(self._found_hz) == _KNOCKS:
            found_hz = [hz for hz in self._found_hz if hz]
            middle_hz = round(median(found_hz), 1) if found_hz else None
            self.result = Ringing(when=now(), frequency_hz=middle_hz)


class BeltNoiseTest:
    """Hears the stopped deck first, so that it knows a running belt without a belt sensor."""

    load = None

    def __init__(self) -> None:
        self.result: BeltNoise | None = None
        self._windows = _ForceWindows(_LISTENING)
        self._stopped_n: float | None = None
        self._running = 0  # samples in a row

    @property
    def wants_belt(self) -> bool:
        return self._stopped_n is not None and self.result is None

    @property
    def share_done(self) -> float:
        return self._running / (_SETTLING + _LISTENING)

    @property
    def prompt(self) -> Text:
        if self._stopped_n is None:
            return _CLEAR_THE_DECK
        if self._running:
            return Text("Measuring. Keep off the deck, and let the belt run.")
        return Text("Keep off the deck, and start the belt at about 3 km/h (2 mph).")

    def feed(self, batch: Batch) -> None:
        for force_n in self._windows.push(batch):
            if self.result is None:
                self._look(force_n)

    def _look(self, force_n: Floats) -> None:
        second_n = force_n[-RATE_HZ:]
        if self._stopped_n is None:
            if len(force_n) >= _STOPPED and _is_still(force_n[-_STOPPED:]):
                self._stopped_n = float(second_n.std())
        elif (
            len(second_n) < RATE_HZ
            or abs(second_n[-RATE_HZ // 2 :].mean()) > _EMPTY_N
            or second_n.std() < 2 * self._stopped_n + _SHAKING_N
        ):
            self._running = 0
        else:
            self._running += _HOP
            if self._running >= _SETTLING + _LISTENING:
                self.result = _belt_noise(force_n)


def _belt_noise(force_n: Floats) -> BeltNoise:
    spectrum = np.fft.rfft(force_n - force_n.mean())
    spectrum[np.fft.rfftfreq(len(force_n), 1 / RATE_HZ) > WALKING_BAND_HZ] = 0
    rms_n, slow_rms_n = float(force_n.std()), float(np.fft.irfft(spectrum).std())
    return BeltNoise(when=now(), rms_n=round(rms_n, 2), slow_rms_n=round(slow_rms_n, 2))


def _is_still(force_n: Floats) -> bool:
    return bool(abs(force_n.mean()) < _EMPTY_N and force_n.std() < _STILL_N)


def _agree(one_hz: float | None, other_hz: float | None) -> bool:
    if one_hz is None or other_hz is None:
        return one_hz == other_hz
    return abs(one_hz - other_hz) <= _AGREE_SHARE * other_hz
