"""Long stretches of frames are taken in bulk, and must come out as if each were taken singly."""

from functools import cache

import numpy as np
import pytest

from controller.bus import protocol
from controller.bus.assembler import Assembler
from controller.bus.frame_arrays import FRAME_FIELDS
from controller.bus.packing import ERROR, FRAME, pack_frames
from tests.helpers import chunks

SECONDS = 14
SAMPLE = np.dtype([("low", "<u2"), ("high", "i1"), ("sequence", "<u2"), ("flags", "u1")])


@cache
def sound_frames():
    """Six nodes at their own rates, with sequence numbers that wrap, and other messages."""
    rng, parts = np.random.default_rng(0), []
    for can_id in protocol.SAMPLE_IDS.values():
        times_s = np.arange(rng.uniform(0, 0.003), SECONDS, 1 / rng.uniform(321, 339))
        frames, samples = np.zeros(len(times_s), FRAME_FIELDS), np.zeros(len(times_s), SAMPLE)
        counts = rng.normal(1e5 * np.sin(times_s), 3).astype(int)
        samples["low"], samples["high"] = counts & 0xFFFF, counts >> 16
        samples["sequence"] = (64_000 + np.arange(len(times_s))) & 0xFFFF
        frames["time_s"] = 1e9 + times_s + rng.exponential(0.0002, len(times_s))
        frames["id"], frames["length"] = can_id, SAMPLE.itemsize
        frames["data"][:, : SAMPLE.itemsize] = samples.view("u1").reshape(len(frames), -1)
        parts.append(frames)
    for time_s in np.arange(0, SECONDS, 0.1):
        belt = protocol.DBC.get_message_by_name("BeltSpeed")
        status = protocol.DBC.get_message_by_name("Status1")
        others = [
            protocol.frame(m.frame_id, rng.bytes(m.length), 1e9 + time_s) for m in (belt, status)
        ]
        parts.append(np.frombuffer(pack_frames(others), FRAME_FIELDS))
    frames = np.concatenate(parts)
    return frames[frames["time_s"].argsort()]


def with_fault(frames, kind, rng):
    at = int(rng.integers(5000, len(frames) - 3000))
    own = at + np.flatnonzero(frames["id"][at:] == rng.choice(list(protocol.SAMPLE_IDS.values())))
    some = own[: rng.choice([1, 2, 7, 8, 9, 10, 17, 19, 40])]
    if kind == "lost":
        return np.delete(frames, some)
    if kind == "repeated":
        return np.insert(frames, some, frames[some])
    if kind == "reordered":
        frames["data"][some] = frames["data"][some[::-1]]
    elif kind == "stuck":
        frames["data"][some, :3] = frames["data"][some[0], :3]
    elif kind == "full-scale":
        frames["data"][some, :3] = [0xFF, 0xFF, 0x7F]
    elif kind == "flagged":
        frames["data"][some, 5] = rng.integers(1, 8)
    elif kind == "short":
        frames["length"][some] = 4
    elif kind == "foreign":
        frames["id"][some] = rng.choice([0x123, ERROR | 0x88])
    elif kind == "late":
        frames["time_s"][some] += 0.004
    elif kind == "timeless":
        frames["time_s"][some] = rng.choice([np.nan, np.inf])
    elif kind == "clock-jump":
        frames["time_s"][at:] += rng.choice([-3, -0.06, -0.015, 0.007, 0.015, 0.06, 3])
    elif kind == "drifting":
        frames["time_s"][at:] += rng.choice([-1e-4, 1e-4]) * np.arange(len(frames) - at).clip(
            max=900
        )
    elif kind == "bunched":
        frames["time_s"][at:] += -frames["time_s"][at:] % 0.1
    return frames


FAULTS = [
    *("lost", "repeated", "reordered", "stuck", "full-scale", "flagged", "short", "foreign"),
    *("late", "timeless", "clock-jump", "drifting", "bunched"),
]


def outcome(frames, size):
    assembler = Assembler()
    batches = [assembler.feed(some) for _, some in chunks(frames.tobytes(), [size * FRAME.size])]
    blocks = [block for batch in batches for block in batch.counts]
    return {
        "grid": [index for block in blocks for index in range(block.start, block.stop)],
        "counts": np.concatenate([block.values for block in blocks]).tolist(),
        "gaps": [gap for batch in (*batches, assembler.finish()) for gap in batch.gaps],
        "belt": [reading for batch in batches for reading in batch.belt],
        "messages": [message for batch in batches for message in batch.messages],
        "bus": {k: v for k, v in vars(assembler).items() if isinstance(v, int | float)},
        "channels": [
            (c.received, c.usable, c.lost, c.saturated, c.restarts, c.cause, c.recent_counts)
            for c in assembler.channels
        ],
        "clocks": [vars(channel.clock) for channel in assembler.channels],
    }


@pytest.mark.parametrize("kind", FAULTS)
def test_bulk_gives_what_single_frames_give_to_the_last_bit(kind, monkeypatch):
    in_bulk, take_in_bulk = [], Assembler._take_in_bulk

    def noting(*args):
        in_bulk.append(take_in_bulk(*args))
        return in_bulk[-1]

    monkeypatch.setattr(Assembler, "_take_in_bulk", noting)
    rng, frames = np.random.default_rng(FAULTS.index(kind)), sound_frames().copy()
    for _ in range(5):
        frames = with_fault(frames, kind, rng)
    singly = outcome(frames, 500)
    assert in_bulk == []
    assert outcome(frames, int(rng.integers(1000, 1500))) == singly
    assert any(in_bulk)
