"""C3D files with one force platform, the gait's events and no markers.

Written here because ezc3d, which the tests read them back with, has no wheel for a Raspberry Pi.
"""

import struct
from collections.abc import Sequence
from math import ceil
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import numpy.typing as npt

from controller.dsp.grid import RATE_HZ, Floats
from controller.exercises.result import Result

_BLOCK = 512
_INTEL = 84
_MOST_FRAMES = 32_767  # the count is 16 bits, and some readers take it as signed
_SAMPLES_A_FRAME = (1, 2, 4, 5, 10, 20, 40, 100, 200, 400)
_CHANNELS = ("Fx1", "Fy1", "Fz1", "Mx1", "My1", "Mz1")
_LONGEST_LIST = 255  # a parameter's length is one byte
_MOST_EVENTS = 16 * _LONGEST_LIST  # what the 255 blocks of parameters have room for
_EVENT_LABELS = {"heel_strike_s": "Foot Strike", "toe_off_s": "Foot Off"}  # as Vicon names them

_Value = int | float | Sequence[str] | npt.NDArray[Any]


class Event(NamedTuple):
    time_s: float
    context: str
    label: str


def gait_events(result: Result) -> list[Event]:
    """The heel strikes and toe-offs of a result that has steps, in order of time."""
    steps = result.as_json().get("steps", [])
    return sorted(
        Event(step[key], step["side"].title(), label)
        for step in steps
        for key, label in _EVENT_LABELS.items()
        if step.get(key) is not None
    )


class C3dWriter:
    """Writes the deck as a force platform. Samples that are never written are zero.

    The laboratory's axes are the deck's, with z up, in millimetres.
    """

    def __init__(
        self, file: BinaryIO, gauges_m: Floats, sample_count: int, events: Sequence[Event] = ()
    ) -> None:
        self._file = file
        per_frame = next(n for n in _SAMPLES_A_FRAME if sample_count <= n * _MOST_FRAMES)
        frames = max(1, ceil(sample_count / per_frame))
        self._count = frames * per_frame
        # The plate's own z points down and its y to the right, as force plates' do. Its corners
        # go round from its (+x, +y) quadrant, and their middle is the deck's origin.
        x_mm, y_mm = 1e3 * np.abs(gauges_m).max(axis=0)
        corners_mm = np.array(
            [[x_mm, -y_mm, 0], [-x_mm, -y_mm, 0], [-x_mm, y_mm, 0], [x_mm, y_mm, 0]]
        )
        rate_hz = RATE_HZ / per_frame
        groups: dict[str, dict[str, _Value]] = {
            "POINT": {
                "USED": 0,
                "SCALE": -1.0,
                "RATE": rate_hz,
                "FRAMES": frames,
                "DATA_START": 0,
                "LABELS": [],
                "DESCRIPTIONS": [],
                "X_SCREEN": ["+X"],
                "Y_SCREEN": ["+Z"],
                "UNITS": ["mm"],
            },
            "ANALOG": {
                "USED": len(_CHANNELS),
                "RATE": float(RATE_HZ),
                "GEN_SCALE": 1.0,
                "SCALE": np.ones(len(_CHANNELS)),
                "OFFSET": np.zeros(len(_CHANNELS), int),
                "LABELS": _CHANNELS,
                "DESCRIPTIONS": _CHANNELS,
                "UNITS": ["N"] * 3 + ["Nmm"] * 3,
            },
            "FORCE_PLATFORM": {
                "USED": 1,
                "TYPE": np.array([2]),
                "ZERO": np.array([1, 0]),
                "CORNERS": corners_mm[None],
                "ORIGIN": np.zeros((1, 3)),
                "CHANNEL": np.arange(1, len(_CHANNELS) + 1)[None],
            },
        }
        if events:
            groups["EVENT_CONTEXT"] = {"USED": 2, "LABELS": ["Left", "Right"]}
            groups["EVENT"] = _event_parameters(events[:_MOST_EVENTS])
        first_block = 2 + len(_parameters(groups)) // _BLOCK  # after the header and parameters
        groups["POINT"]["DATA_START"] = first_block
        self._start = (first_block - 1) * _BLOCK
        header = struct.pack("<BBHHHHH", 2, 0x50, 0, len(_CHANNELS) * per_frame, 1, frames, 0)
        header += struct.pack("<fHHf", -1, first_block, per_frame, rate_hz)
        file.write(header.ljust(_BLOCK, b"\0") + _parameters(groups))
        file.truncate(self._start + ceil(4 * len(_CHANNELS) * self._count / _BLOCK) * _BLOCK)

    def write(self, start: int, loads: Floats) -> None:
        """Write loads as the ground's reaction in the plate's axes, with no shear and no twist."""
        force_n, along_nm, across_nm = loads[: max(0, self._count - start)].T
        zero = np.zeros(len(force_n))
        rows = np.column_stack([zero, zero, -force_n, 1e3 * across_nm, 1e3 * along_nm, zero])
        self._file.seek(self._start + 4 * len(_CHANNELS) * start)
        self._file.write(rows.astype("<f4").tobytes())


def _event_parameters(events: Sequence[Event]) -> dict[str, _Value]:
    """The EVENT group. Events past the 255th go on in TIMES2 and so on, as C3D's markers do."""
    parameters: dict[str, _Value] = {"USED": min(len(events), _LONGEST_LIST)}
    for page, start in enumerate(range(0, len(events), _LONGEST_LIST), 1):
        some, suffix = events[start : start + _LONGEST_LIST], str(page) if page > 1 else ""
        parameters[f"TIMES{suffix}"] = np.array([divmod(event.time_s, 60.0) for event in some])
        parameters[f"CONTEXTS{suffix}"] = [event.context for event in some]
        parameters[f"LABELS{suffix}"] = [event.label for event in some]
    return parameters


def _parameters(groups: dict[str, dict[str, _Value]]) -> bytes:
    """The parameter section, in whole blocks."""
    entries = []
    for number, (group, parameters) in enumerate(groups.items(), 1):
        entries.append((-number, group, b"\0"))
        entries += [(number, name, _value(value) + b"\0") for name, value in parameters.items()]
    section = b"".join(
        struct.pack("<bb", len(name), number)
        + name.encode()
        + struct.pack("<h", 2 + len(body))
        + body
        for number, name, body in entries
    )
    blocks = ceil((4 + len(section) + 2) / _BLOCK)  # two zero bytes end the list
    return (bytes([1, 0x50, blocks, _INTEL]) + section).ljust(blocks * _BLOCK, b"\0")


def _value(value: _Value) -> bytes:
    """Encode a parameter's value: its type, its dimensions with the fastest first, and its data."""
    array = np.array(value)
    if array.dtype.kind == "U" or not array.size:
        words = array.tolist()
        width = max(map(len, words), default=0)
        letters = "".join(word.ljust(width) for word in words).encode()
        return struct.pack("<bBBB", -1, 2, width, len(words)) + letters
    data = array.astype("<i2" if array.dtype.kind == "i" else "<f4")
    return bytes([data.itemsize, data.ndim, *data.shape[::-1]]) + data.tobytes()
