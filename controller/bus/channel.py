"""One gauge's frames: put in time, checked, and counted."""

from collections import deque
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from controller.bus.clock import LATEST_S, NodeClock
from controller.bus.faults import Cause, Gap
from controller.bus.protocol import FULL_SCALE_COUNTS, SAMPLE_RATE_HZ, Flag
from controller.dsp.grid import Floats, Integers
from controller.dsp.resample import LONGEST_BRIDGE_S, Track

_RECENT_SAMPLES = round(SAMPLE_RATE_HZ)
_MOST_STEPS = 18  # of the sequence number, across a hole that can be bridged
_MOST_STEPS_IN_A_RUN = 8  # surely too few to open a gap
_STUCK_SAMPLES = 8  # a converter's noise is tens of counts, so it hardly ever repeats a value

# Frames outside the sequence raise a score that frames within it lower. Stray ones come and go,
# but a second node with the same id keeps the score up.
_STRAY_SCORE, _TWIN_SCORE, _TOP_SCORE = 3, 20, 90


class Samples(NamedTuple):
    """The contents of many sample frames, with one array for each field."""

    arrivals_s: Floats
    counts: Integers
    sequences: Integers


class Run(NamedTuple):
    """Sound samples that have been put in time, and the state that they leave a channel in."""

    times_s: Floats
    counts: Integers
    clock: NodeClock
    sequence: int
    lost: int
    repeats: int


class Channel:
    """Takes one gauge's frames, and adds the usable samples to its `track`."""

    def __init__(self, gauge: int, peers: Sequence["Channel"], gaps: list[Gap]) -> None:
        """`peers` holds all the gauges' channels. Each gap is appended to `gaps` as it closes."""
        self.gauge = gauge
        self.track = Track()
        self.recent_counts: deque[int] = deque(maxlen=_RECENT_SAMPLES)
        self.flags = 0
        self.cause = Cause.SILENT
        """Why there has been no usable sample since the last one."""
        self.received = self.usable = self.lost = self.saturated = self.restarts = 0
        self.clock: NodeClock | None = None
        self._peers, self._gaps = peers, gaps
        self._sequence = self._counts = self._repeats = self._stray_score = 0
        self._twinned = self._stuck = False
        self._healthy = False  # the latest frame was usable, and no stray one is remembered
        self._restarted_s = 0.0

    def due_s(self, sequence: int) -> float | None:
        """When this frame is due, if it carries on the sequence."""
        steps = (sequence - self._sequence) & 0xFFFF
        return self.clock.expected_s(steps) if self.clock and 0 < steps <= _MOST_STEPS else None

    def refuse(self) -> None:
        """Counts a frame of the wrong length."""
        self.received += 1
        self.cause, self._healthy = Cause.MALFORMED, False

    def take(self, arrival_s: float, counts: int, sequence: int, flags: int) -> float:
        """Takes a frame. Returns how much too early it came, which a wrong host clock explains."""
        self.received += 1
        clock = self.clock
        # Nearly every frame is a healthy gauge's next sample, so that case is done in place.
        if (
            self._healthy
            and clock is not None
            and sequence == self._sequence + 1
            and not flags
            and counts != self._counts
            and abs(counts) < FULL_SCALE_COUNTS
            and clock.tick_if_punctual(arrival_s)
        ):
            track = self.track
            track.latest_s = time_s = clock.time_s
            track.times_s.append(time_s)
            track.values.append(counts)
            self.recent_counts.append(counts)
            self._sequence, self._counts, self._repeats = sequence, counts, 0
            self.usable += 1
            return 0.0
        return self._take_any(arrival_s, counts, sequence, flags)

    def check_run(self, samples: Samples) -> Run | None:
        """Puts many frames without flags in time, and leaves the channel as it is.

        Returns None unless all are usable and in sequence. A few may be lost between them.
        """
        if not (self._healthy and self.clock and len(samples.counts)):
            return None
        steps = np.diff(samples.sequences, prepend=self._sequence) & 0xFFFF
        if steps.min() == 0 or steps.max() > _MOST_STEPS_IN_A_RUN:
            return None
        changes = np.flatnonzero(np.diff(samples.counts, prepend=self._counts))
        repeats = np.diff(changes, prepend=-1 - self._repeats, append=len(steps)) - 1
        if repeats.max() >= _STUCK_SAMPLES:
            return None
        clock = copy(self.clock)
        times_s = clock.tick_many(steps.astype(float), samples.arrivals_s)
        if times_s is None:
            return None
        sequence, lost = int(samples.sequences[-1]), int(steps.sum()) - len(steps)
        return Run(times_s, samples.counts, clock, sequence, lost, int(repeats[-1]))

    def take_run(self, run: Run) -> None:
        """Has the effect of `take` on each of the frames that `check_run` has just passed."""
        self.track.extend(run.times_s, run.counts.astype(float))
        self.recent_counts.extend(run.counts[-_RECENT_SAMPLES:].tolist())
        self.received += len(run.counts)
        self.usable += len(run.counts)
        self.lost += run.lost
        self.clock, self._sequence = run.clock, run.sequence
        self._counts, self._repeats = int(run.counts[-1]), run.repeats

    def open_gap(self, now_s: float) -> list[Gap]:
        """A list of the one gap that this gauge is in, or an empty list."""
        since_s = self.track.latest_s
        return [self._gap(since_s, now_s)] if now_s - since_s > LONGEST_BRIDGE_S else []

    def _take_any(self, arrival_s: float, counts: int, sequence: int, flags: int) -> float:
        steps = (sequence - self._sequence) & 0xFFFF
        clock, due_s = self.clock, self.due_s(sequence)
        time_s, early_s = arrival_s, 0.0
        if clock is None:
            self.clock = NodeClock(arrival_s)
        elif due_s is not None and arrival_s - due_s < LATEST_S:
            late_s = arrival_s - due_s
            if late_s < -LATEST_S:
                early_s, late_s = -late_s, 0.0
            time_s = clock.tick(steps, late_s)
            self.lost += steps - 1
            self._stray_score = max(0, self._stray_score - 1)
            if self._stray_score == 0:
                self._twinned = False
        elif arrival_s - clock.time_s > LONGEST_BRIDGE_S:
            self._resume(clock, steps, arrival_s)
        else:
            if steps or counts != self._counts:  # not merely the same frame again
                self._note_stray()
            return 0.0
        self._sequence = sequence
        self._judge(time_s, counts, flags)
        return early_s

    def _note_stray(self) -> None:
        self._healthy = False
        self._stray_score = min(_TOP_SCORE, self._stray_score + _STRAY_SCORE)
        if self._stray_score >= _TWIN_SCORE:
            self._twinned = True

    def _gap(self, start_s: float, stop_s: float) -> Gap:
        cause = Cause.RESTARTED if self._restarted_s > start_s else self.cause
        return Gap(start_s, stop_s, self.gauge, cause)

    def _resume(self, clock: NodeClock, steps: int, arrival_s: float) -> None:
        """Starts the clock afresh after a silence, in which frames were lost or the node reset."""
        silence_s = arrival_s - clock.time_s
        if abs(clock.expected_s(steps) - arrival_s) < LATEST_S + 0.03 * silence_s:
            self.lost += max(0, steps - 1)
        elif steps > _MOST_STEPS:
            self.restarts += 1
            self._restarted_s = arrival_s
        self.clock = NodeClock(arrival_s)
        self._stray_score, self._twinned = 0, False

    def _judge(self, time_s: float, counts: int, flags: int) -> None:
        """Adds the sample to the track, or notes why it cannot be used."""
        if counts != self._counts:
            self._counts, self._repeats, self._stuck = counts, 0, False
        else:
            self._repeats += 1
            # Where no gauge changes, the source is a noiseless model and not a fault.
            if self._repeats >= _STUCK_SAMPLES and not self._stuck:
                self._stuck = any(peer.usable and not peer._repeats for peer in self._peers)
        self.recent_counts.append(counts)
        self.flags = flags
        if flags or self._stuck or self._twinned or abs(counts) >= FULL_SCALE_COUNTS:
            self.cause, self._healthy = self._fault(counts, flags), False
            if self.cause is Cause.SATURATED:
                self.saturated += 1
            return
        since_s = self.track.latest_s
        if self.track.add(time_s, counts):
            self._gaps.append(self._gap(since_s, time_s))
        self.usable += 1
        self.cause, self._healthy = Cause.SILENT, self._stray_score == 0

    def _fault(self, counts: int, flags: int) -> Cause:
        if self._twinned:
            return Cause.DUPLICATED
        if flags & Flag.SATURATED or abs(counts) >= FULL_SCALE_COUNTS:
            return Cause.SATURATED
        if flags & ~int(Flag.NOT_TARED):
            return Cause.BROKEN
        return Cause.STUCK if self._stuck else Cause.NOT_TARED
