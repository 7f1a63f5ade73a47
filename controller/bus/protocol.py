"""The messages on the wire, as treadlab.dbc describes them."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, IntFlag
from pathlib import Path
from typing import cast

import can
from cantools import database

GAUGES = range(1, 7)
SAMPLE_RATE_HZ = 330.0
PROTOCOL_VERSION = 1
TARE_SAMPLES = 165
FULL_SCALE_COUNTS = 2**23 - 1

DBC = cast(database.Database, database.load_file(Path(__file__).with_name("treadlab.dbc")))

SAMPLE_IDS = {n: DBC.get_message_by_name(f"Sample{n}").frame_id for n in GAUGES}
SAMPLE = struct.Struct("<HbHB")
"""Counts (low 16 bits, then high 8), sequence and flags. Samples are too many for cantools."""

_BY_ID = {message.frame_id: message for message in DBC.messages}


class Flag(IntFlag):
    SATURATED = 1
    ADC_TIMEOUT = 2
    NOT_TARED = 4


class TareResult(IntEnum):
    DONE = 0
    UNSTEADY = 1
    FAULT = 2


@dataclass(frozen=True)
class Decoded:
    """A message's `kind` is its name in the DBC less the number of the `gauge` that sent it."""

    kind: str
    gauge: int
    signals: Mapping[str, float]
    time_s: float = 0.0
    """When it arrived, on the time axis of the samples."""


def encode(name: str, time_s: float = 0.0, **signals: float) -> can.Message:
    message = DBC.get_message_by_name(name)
    return frame(message.frame_id, message.encode(signals), time_s)


def encode_sample(gauge: int, counts: int, sequence: int, flags: int, time_s: float) -> can.Message:
    data = SAMPLE.pack(counts & 0xFFFF, counts >> 16, sequence & 0xFFFF, flags)
    return frame(SAMPLE_IDS[gauge], data, time_s)


def frame(can_id: int, data: bytes, time_s: float) -> can.Message:
    return can.Message(timestamp=time_s, arbitration_id=can_id, is_extended_id=False, data=data)


def decode(received: can.Message, time_s: float = 0.0) -> Decoded | None:
    """Return the message, or None for anything that is not, to the byte, one of ours."""
    message = _BY_ID.get(received.arbitration_id)
    if message is None or len(received.data) != message.length:
        return None
    if received.is_error_frame or received.is_extended_id or received.is_remote_frame:
        return None
    signals = message.decode_simple(bytes(received.data), decode_choices=False)
    kind = message.name.rstrip("123456")
    gauge = int(message.name.removeprefix(kind) or 0)
    return Decoded(kind, gauge, cast(Mapping[str, float], signals), time_s)
