"""Tones and a metronome, played through ALSA's `aplay`. Without it or a sound device, silence."""

import logging
import subprocess
import threading
import time
from collections import deque

import numpy as np

from controller.dsp.grid import Floats
from controller.exercises.base import Cue

_log = logging.getLogger(__name__)

_RATE_HZ = 16_000
_CHUNK = 320
_AHEAD_S = 0.05
_IDLE_S = 5.0
_PLAYER = [
    "aplay",
    "-q",
    "-t",
    "raw",
    "-f",
    "S16_LE",
    "-c",
    "1",
    "-r",
    str(_RATE_HZ),
    "-B",
    "50000",
]


def _tone(*pitches_hz: float, each_s: float) -> Floats:
    time_s = np.arange(round(each_s * _RATE_HZ)) / _RATE_HZ
    fade = np.minimum(1, np.minimum(time_s, time_s[::-1]) / 0.005)
    return np.concatenate([0.4 * fade * np.sin(2 * np.pi * hz * time_s) for hz in pitches_hz])


_TONES = {
    Cue.START: _tone(880, each_s=0.25),
    Cue.END: _tone(880, 660, 440, each_s=0.16),
    Cue.HIGH: _tone(1320, each_s=0.1),
    Cue.ALARM: _tone(1568, 1047, 1568, 1047, each_s=0.15),
    Cue.LOW: _tone(294, each_s=0.14),
}
_CLICK = _tone(1000, each_s=0.025)


class Mixer:
    """Mixes tones and clicks. Beats are counted in samples, so the metronome keeps time."""

    def __init__(self) -> None:
        self.cues: deque[Cue] = deque(maxlen=4)
        self.metronome_spm: float | None = None
        self._ahead = np.zeros(_RATE_HZ)
        self._next_beat = 0.0

    def chunk(self) -> Floats:
        while self.cues:
            tone = _TONES[self.cues.popleft()]
            self._ahead[: len(tone)] += tone
        if (spm := self.metronome_spm) and self._next_beat < _CHUNK:
            self._ahead[int(self._next_beat) :][: len(_CLICK)] += _CLICK
            self._next_beat += 60 * _RATE_HZ / spm
        self._next_beat = max(0.0, self._next_beat - _CHUNK)
        chunk, self._ahead = self._ahead[:_CHUNK], np.pad(self._ahead[_CHUNK:], (0, _CHUNK))
        return chunk


class Sound:
    """Feeds the mixer's output to `aplay`, which runs only while there is something to hear."""

    def __init__(self) -> None:
        self.failed = False
        """The last attempt to play came to nothing."""
        self._mixer = Mixer()
        self._thread: threading.Thread | None = None
        self._wanted_s = self._tried_s = float("-inf")

    def play(
        self, cues: list[Cue], metronome_spm: float | None = None, stay_ready: bool = False
    ) -> None:
        """Play the cues. The metronome goes on only while this keeps being called with it."""
        self._mixer.metronome_spm = metronome_spm
        if not (cues or metronome_spm or stay_ready):
            return
        self._wanted_s = now_s = time.monotonic()
        if not (self._thread and self._thread.is_alive()):
            if self.failed and now_s - self._tried_s < _IDLE_S:
                return
            self._mixer.cues.clear()
            self._tried_s, self._thread = now_s, threading.Thread(target=self._stream, daemon=True)
            self._thread.start()
        self._mixer.cues.extend(cues)

    def close(self) -> None:
        self._wanted_s = float("-inf")
        if self._thread:
            self._thread.join(1)

    def _stream(self) -> None:
        try:
            with subprocess.Popen(
                _PLAYER, bufsize=0, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
            ) as player:
                assert player.stdin is not None
                due_s = began_s = time.monotonic()
                while (now_s := time.monotonic()) - self._wanted_s < _IDLE_S:
                    if now_s - self._wanted_s > 0.5:
                        self._mixer.metronome_spm = None
                    player.stdin.write(
                        (32767 * self._mixer.chunk().clip(-1, 1)).astype("<i2").tobytes()
                    )
                    if now_s - began_s >= 1:  # a player without a device has quit by now
                        self.failed = False
                    due_s = max(due_s, now_s) + _CHUNK / _RATE_HZ
                    time.sleep(max(0.0, due_s - _AHEAD_S - time.monotonic()))
        except OSError as error:
            if not self.failed:
                _log.info("no sound: %s", error)
            self.failed = True
