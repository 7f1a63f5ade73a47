"""Assembles the frames of six unsynchronised nodes into six-gauge samples on the common grid."""

import struct
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import isfinite, isnan, nan
from typing import Protocol

import numpy as np

from controller.bus import protocol
from controller.bus.bunches import CLOCK_JUMP_S, LONGEST_BUNCH_S, BunchSpreader, BunchWatch
from controller.bus.channel import Channel, Samples
from controller.bus.clock import NodeClock
from controller.bus.errors import shows_garbling
from controller.bus.faults import Gap
from controller.bus.packing import FRAME, STAMP, Packed, unpack_frames
from controller.dsp.grid import Block, Floats
from controller.dsp.resample import Resampler

_PAUSE_S, _LULL_S = 0.008, 0.02  # six nodes leave the bus idle for 3 ms at most
# A `FRAME`, with its eight data bytes read as a sample.
_SAMPLE_FRAME = struct.Struct(FRAME.format.replace("8s", f"{protocol.SAMPLE.format[1:]}2x"))
# The same layout, for many frames at once.
_SAMPLE_FIELDS = np.dtype(
    [
        ("stamp_s", "<f8"),
        ("id", "<u4"),
        ("length", "u1"),
        ("low", "<u2"),
        ("high", "i1"),
        ("sequence", "<u2"),
        ("flags", "u1"),
        ("unused", "u1", 2),
    ]
)
_SAMPLE_IDS = list(protocol.SAMPLE_IDS.values())

# A live poll brings about 70 frames, which are quicker to take singly than through numpy.
_FEWEST_IN_BULK, _MOST_IN_BULK = 1000, 12_000


@dataclass(frozen=True)
class BeltReading:
    """What the belt's sensor sent. It has no speed where the sensor calls its reading invalid."""

    time_s: float
    speed_m_s: float | None


class Flex(Protocol):
    """What a calibration knows of how the deck bends."""

    def corrected(self, read: Floats) -> Floats: ...

    def gain_at(self, points_m: Floats) -> Floats: ...


@dataclass
class Batch:
    """What a stretch of input has brought: samples, gaps, belt speeds and other messages.

    `counts` are the six gauges' values, and `blocks` are the loads that they calibrate to.
    Where the deck's flex is corrected, `flex` is what turned `read` into `blocks`.
    It supposes a load in one place, so whatever measures two feet starts from `read` instead.
    """

    blocks: list[Block] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    belt: list[BeltReading] = field(default_factory=list)
    messages: list[protocol.Decoded] = field(default_factory=list)
    counts: list[Block] = field(default_factory=list)
    read: list[Block] = field(default_factory=list)
    flex: Flex | None = None


class Assembler:
    """Turns frames into blocks of counts. Time zero is the arrival of the first sample.

    Each frame is judged on those before it alone, so the result does not depend on how the frames
    are split between calls.
    """

    def __init__(self) -> None:
        self.now_s = 0.0
        self.error_frames = self.garbled_frames = self.foreign_frames = self.clock_jumps = 0
        self.channels: list[Channel] = []
        self._gaps: list[Gap] = []
        self.channels += [Channel(n, self.channels, self._gaps) for n in protocol.GAUGES]
        self._by_id = {protocol.SAMPLE_IDS[channel.gauge]: channel for channel in self.channels}
        self._resampler = Resampler([channel.track for channel in self.channels])
        self._origin_s = nan  # until the first sample
        self._spreader: BunchSpreader | None = None
        self._bunches = BunchWatch()

    def feed(self, frames: Packed) -> Batch:
        """Takes the next frames, and returns what is now known."""
        batch, most_bytes = Batch(), _MOST_IN_BULK * FRAME.size
        for start in range(0, len(frames), most_bytes):
            self._take(frames[start : start + most_bytes], batch)
        batch.counts += self._resampler.drain()
        batch.gaps += self._gaps
        self._gaps.clear()
        return batch

    def finish(self, silent_s: float = 0.0) -> Batch:
        """The gaps still open at the end, which came `silent_s` after the last frame."""
        return Batch(gaps=[g for c in self.channels for g in c.open_gap(self.now_s + silent_s)])

    def _take(self, frames: Packed, batch: Batch) -> None:
        if self._spreader:
            frames = self._spreader.spread(frames)
        if len(frames) >= _FEWEST_IN_BULK * FRAME.size and self._take_in_bulk(frames, batch):
            return
        if bunched := self._take_singly(frames, batch):
            self._take(bunched, batch)

    def _take_in_bulk(self, frames: Packed, batch: Batch) -> bool:
        """Does what `_take_singly` would. Returns False, and takes none, if any is at fault."""
        fields = np.frombuffer(frames, _SAMPLE_FIELDS)
        ids = fields["id"].copy()
        is_sample = np.isin(ids, _SAMPLE_IDS)
        arrivals_s = fields["stamp_s"] - self._origin_s
        counts = fields["high"].astype(np.int64) << 16 | fields["low"]
        faulty = (fields["length"] != protocol.SAMPLE.size) | (fields["flags"] != 0)
        faulty |= (np.abs(counts) >= protocol.FULL_SCALE_COUNTS) | ~np.isfinite(arrivals_s)
        if (faulty & is_sample).any():
            return False
        reached_s = np.concatenate([[self.now_s], arrivals_s[is_sample]])
        waits_s = np.diff(reached_s)
        if not ((waits_s > -_LULL_S) & (waits_s < _PAUSE_S)).all():
            return False
        sequences, runs = fields["sequence"].astype(np.int64), []
        for can_id, channel in self._by_id.items():
            own = np.flatnonzero(ids == can_id)
            run = channel.check_run(Samples(arrivals_s[own], counts[own], sequences[own]))
            if run is None:
                return False
            runs.append(run)
        for channel, run in zip(self.channels, runs, strict=True):
            channel.take_run(run)
        for others_before, number in enumerate(np.flatnonzero(~is_sample).tolist()):
            self.now_s = float(reached_s[number - others_before])
            self._take_other(frames[number * FRAME.size : (number + 1) * FRAME.size], batch)
        self.now_s = float(reached_s[-1])
        return True

    def _take_singly(self, frames: Packed, batch: Batch) -> Packed:
        """Takes the frames in turn. If they prove to come in bunches, returns those left."""
        find_channel, whole_length = self._by_id.get, protocol.SAMPLE.size
        for number, fields in enumerate(_SAMPLE_FRAME.iter_unpack(frames)):
            stamp_s, flagged_id, length, low, high, sequence, flags = fields
            if (channel := find_channel(flagged_id)) is None:
                self._take_other(frames[number * FRAME.size : (number + 1) * FRAME.size], batch)
                continue
            whole = length == whole_length
            arrival_s = stamp_s - self._origin_s
            if not -_LULL_S < arrival_s - self.now_s < _PAUSE_S:
                if not isfinite(stamp_s):
                    self.foreign_frames += 1
                    continue
                due_s = channel.due_s(sequence) if whole else None
                if due_s is not None and self._comes_in_bunches(stamp_s, arrival_s):
                    self._begin_spreading(due_s)
                    return frames[number * FRAME.size :]
                if not 0 < arrival_s - self.now_s < _LULL_S:
                    arrival_s = self._after_lull(arrival_s, due_s)
                    self._origin_s = stamp_s - arrival_s
            if not whole:
                channel.refuse()
            elif early_s := channel.take(arrival_s, high << 16 | low, sequence, flags):
                self._origin_s -= early_s
                arrival_s += early_s
            self.now_s = arrival_s
        return b""

    def _comes_in_bunches(self, stamp_s: float, arrival_s: float) -> bool:
        return self._spreader is None and self._bunches.paused(stamp_s, arrival_s - self.now_s)

    def _begin_spreading(self, due_s: float) -> None:
        """Starts the nodes' clocks afresh too, since the bunches have misled them."""
        self._spreader, self._origin_s, self.now_s = BunchSpreader(due_s), 0.0, due_s
        for channel in self.channels:
            if channel.clock:
                channel.clock = NodeClock(channel.clock.time_s)

    def _after_lull(self, arrival_s: float, expected_s: float | None) -> float:
        """The time of a frame that came after a lull, or with a stamp from the past.

        Stamps come from a wall clock that can jump, so the sequence number decides.
        """
        if isnan(arrival_s):
            return 0.0
        if expected_s is None and self.now_s == 0 and 0 < arrival_s < LONGEST_BUNCH_S:
            return 0.0  # the first bunch was too short to hold a frame of every gauge
        time_s = max(arrival_s, self.now_s) if expected_s is None else expected_s
        if abs(time_s - arrival_s) > CLOCK_JUMP_S:
            self.clock_jumps += 1
        return time_s

    def _take_other(self, packed: Packed, batch: Batch) -> None:
        """Takes one frame that is not a sample."""
        if (message := _decoded(packed[STAMP.size :])) is None:
            self._count_unknown(packed)
        elif message.kind == "BeltSpeed":
            speed_m_s = message.signals["Speed"] if message.signals["Valid"] else None
            batch.belt.append(BeltReading(self.now_s, speed_m_s))
        else:
            batch.messages.append(replace(message, time_s=self.now_s))

    def _count_unknown(self, packed: Packed) -> None:
        [frame] = unpack_frames(packed)
        if frame.is_error_frame:
            self.error_frames += 1
            if shows_garbling(frame):
                self.garbled_frames += 1
        else:
            self.foreign_frames += 1


@lru_cache(maxsize=64)
def _decoded(unstamped: bytes) -> protocol.Decoded | None:
    """Each node sends the same status every second, and decoding it is slow."""
    [frame] = unpack_frames(STAMP.pack(0.0) + unstamped)
    return protocol.decode(frame)
