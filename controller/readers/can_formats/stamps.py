"""What a log's time stamps are worth, judged by its first few seconds."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from controller.base.errors import InputError
from controller.bus import protocol
from controller.bus.bunches import BunchSpreader
from controller.bus.frame_arrays import FRAME_FIELDS, Frames
from controller.dsp.grid import Floats

_HEAD_FRAMES = 10_000
_FEWEST_FRAMES = 30
_LONGEST_DELTA_S = 0.02
_CRAMMED_S = 0.3 / protocol.SAMPLE_RATE_HZ
_MOST_RATE_ERROR = 1.4


def are_deltas(times_s: Floats) -> bool:
    """Whether each time counts from the frame before: they are tiny, and fall as they rise."""
    if len(times_s) < _FEWEST_FRAMES or not 0 <= np.median(times_s) < _LONGEST_DELTA_S:
        return False
    changes_s = np.diff(times_s)
    return bool(-changes_s[changes_s < 0].sum() > 0.5 * changes_s[changes_s > 0].sum())


def with_usable_times(chunks: Iterator[Frames], path: Path) -> Iterator[Frames]:
    """The frames, with delta times added up and bunches spread out. Useless times are refused."""
    head = np.empty(0, FRAME_FIELDS)
    for more in chunks:
        head = np.concatenate([head, more])
        if len(head) >= _HEAD_FRAMES:
            break
    chunks = chain([head], chunks)
    if are_deltas(head["time_s"]):
        chunks = _added_up(chunks)
        head = next(chunks)
        chunks = chain([head], chunks)
    by_gauge = (head[head["id"] == can_id] for can_id in protocol.SAMPLE_IDS.values())
    samples = max(by_gauge, key=len)
    if len(samples) < _FEWEST_FRAMES:
        return chunks
    if cause := _why_useless(samples):
        raise InputError(cause, path)
    if np.median(np.abs(np.diff(samples["time_s"]))) > _CRAMMED_S:
        return chunks
    spreader = BunchSpreader(float(samples["time_s"][0]))
    return (np.frombuffer(spreader.spread(frames.tobytes()), FRAME_FIELDS) for frames in chunks)


def _added_up(chunks: Iterator[Frames]) -> Iterator[Frames]:
    reached_s = 0.0
    for frames in filter(len, chunks):
        summed = frames.copy()
        summed["time_s"] = reached_s + np.cumsum(frames["time_s"])
        reached_s = summed["time_s"][-1]
        yield summed


def _why_useless(samples: Frames) -> str | None:
    """Why the stamps cannot be used, if they cannot.

    `samples` are one gauge's, whose sequence numbers show how much time has really passed.
    """
    times_s, second = samples["time_s"], round(protocol.SAMPLE_RATE_HZ)
    if times_s.min() == times_s.max():
        return (
            "the frames all have the same time stamp; record again with a driver that gives times"
        )
    if len(samples) < 2 * second:
        return None
    sequence = samples["data"][:, 3:5].copy().view("<u2").ravel()
    steps = np.median(sequence[second:] - sequence[:-second])
    passed_s = np.median(times_s[second:] - times_s[:-second])
    ratio = passed_s / (steps / second) if second <= steps < 2 * second else 1.0
    if 1 / _MOST_RATE_ERROR < ratio < _MOST_RATE_ERROR:
        return None
    return f"the time stamps are unusable: they count {ratio:.3g} s for each second of samples"
