"""Frames as bytes, 21 each, which is how they travel from the listener on.

Episode files hold them so too, which fixes this layout for good. The listener's process
imports this module, and is 13 MB smaller without numpy.
"""

import struct
from collections.abc import Iterable

import can

FRAME = struct.Struct("<dIB8s")
"""Time, the id with the three flags below, length, data."""
STAMP = struct.Struct("<d")
"""The time alone, with which a frame begins."""

Packed = bytes
"""Any number of frames, end to end."""

EXTENDED, REMOTE, ERROR = 1 << 31, 1 << 30, 1 << 29


def pack_frames(frames: Iterable[can.Message]) -> Packed:
    """Packs the frames end to end. Data beyond eight bytes is dropped."""
    packed = bytearray()
    for frame in frames:
        flagged_id, data = frame.arbitration_id, frame.data
        if frame.is_extended_id:
            flagged_id |= EXTENDED
        if frame.is_remote_frame:
            flagged_id |= REMOTE
        if frame.is_error_frame:
            flagged_id |= ERROR
        packed += FRAME.pack(frame.timestamp, flagged_id, len(data), data)
    return bytes(packed)


def unpack_frames(packed: Packed) -> list[can.Message]:
    return [
        can.Message(
            timestamp=time_s,
            arbitration_id=word & (ERROR - 1),
            is_extended_id=bool(word & EXTENDED),
            is_remote_frame=bool(word & REMOTE),
            is_error_frame=bool(word & ERROR),
            data=data[:length].ljust(length, b"\0"),
        )
        for time_s, word, length, data in FRAME.iter_unpack(packed)
    ]
