"""What can happen to frames between a node and the host."""

from collections.abc import Collection
from copy import copy
from random import Random

import can

from controller.bus import protocol
from controller.simulator_settings import FaultKind

_SHARE_HIT = 0.05


def mangle(
    frames: list[can.Message], faults: Collection[FaultKind], rng: Random
) -> list[can.Message]:
    """One node's frames as they arrive. Each active fault of the wire hits one in twenty."""
    if FaultKind.SILENT in faults:
        return []
    for frame in frames:
        frame.timestamp += rng.uniform(0.0002, 0.0012)
    if not faults:
        return frames
    arriving = []
    for frame in frames:
        hits = {kind for kind in sorted(faults) if rng.random() < _SHARE_HIT}
        if FaultKind.REORDERED in hits:
            frame.timestamp += 0.005
        if FaultKind.SHORT in hits:
            frame.data, frame.dlc = frame.data[:3], 3
        if FaultKind.LOST in hits:
            continue
        arriving.append(frame)
        if FaultKind.REPEATED in hits:
            arriving.append(copy(frame))
    return arriving


def intruders(time_s: float, faults: Collection[FaultKind], rng: Random) -> list[can.Message]:
    """Other devices' frames and error frames, some of them under a gauge's id."""
    frames = []
    if FaultKind.FOREIGN in faults:
        frames.append(protocol.frame(0x321, rng.randbytes(8), time_s))
        frames.append(protocol.frame(protocol.SAMPLE_IDS[1], rng.randbytes(6), time_s))
        frames[-1].is_extended_id = True
    if FaultKind.ERROR_FRAMES in faults:
        frames.append(protocol.frame(protocol.SAMPLE_IDS[4], rng.randbytes(6), time_s))
        frames[-1].is_error_frame = True
    return frames
