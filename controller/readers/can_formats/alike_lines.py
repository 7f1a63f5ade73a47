"""Reads many lines of a candump log at once, if they differ from one another in digits alone."""

import re

import numpy as np
import numpy.typing as npt

from controller.bus.frame_arrays import FRAME_FIELDS, Frames
from controller.dsp.grid import Floats

Codes = npt.NDArray[np.uint8]

_HEX_DIGITS = "0123456789abcdefABCDEF"
_EXACT_BELOW = 2.0**53  # a float holds every whole number up to here
_MOST_EXACT_DIGITS = 16

# A hexadecimal digit's code is its value. Any other character gets a code of its own, from 128 up.
_CODES = bytes(int(chr(n), 16) if chr(n) in _HEX_DIGITS else n | 128 for n in range(256))
NEWLINE = _CODES[ord("\n")]


def codes_of(text: str) -> Codes:
    """One code for each character."""
    return np.frombuffer(text.encode("ascii", "replace").translate(_CODES), np.uint8)


def read_alike(lines: Codes, model: re.Match[str]) -> tuple[npt.NDArray[np.bool_], Frames]:
    """Says which lines are laid out like the `model`, and returns the frames of those.

    `lines` has a row of codes for each. The model has the groups time, id and data.
    """
    line = model.string
    in_time = [at for at in range(*model.span("time")) if line[at].isdigit()]
    in_id = list(range(*model.span("id")))
    in_data = [at for at in range(*model.span("data")) if line[at] != " "]
    lowest, highest = codes_of(line).copy(), codes_of(line).copy()
    lowest[in_time + in_id + in_data] = 0
    highest[in_time], highest[in_id + in_data] = 9, 15
    if model.groupdict().get("ascii"):  # the data once more, as letters
        after_quote = model.start("ascii") + 1
        lowest[after_quote:], highest[after_quote:] = 0, 255
    columns = np.ascontiguousarray(lines.T)  # numpy is far quicker along long rows
    fits = (columns >= lowest[:, None]) & (columns <= highest[:, None])
    alike = np.asarray(fits.all(axis=0))
    if not alike.all():
        columns = columns[:, alike]
    frames = np.zeros(columns.shape[1], FRAME_FIELDS)
    frames["time_s"] = _times_s(columns[in_time], model["time"])
    frames["id"] = _numbers(columns[in_id], base=16)
    frames["length"] = len(in_data) // 2
    for byte, (high, low) in enumerate(zip(in_data[::2], in_data[1::2], strict=True)):
        frames["data"][:, byte] = 16 * columns[high] + columns[low]
    return alike, frames


def _numbers(digits: Codes, base: int) -> Floats:
    """The number that each column spells, with its first digit in the top row."""
    numbers = np.zeros(digits.shape[1])
    for row in digits:
        numbers *= base
        numbers += row
    return numbers


def _times_s(digits: Codes, example: str) -> Floats:
    """Exactly what `float` would make of each time. The `example` shows the sign and the point."""
    decimals = len(example.partition(".")[2])
    sign = -1 if example.startswith("-") else 1
    if len(digits) <= _MOST_EXACT_DIGITS:
        ticks = _numbers(digits, base=10)
        if ticks.max() < _EXACT_BELOW:
            return sign * ticks / 10.0**decimals
    texts = np.ascontiguousarray(digits.T + ord("0")).view(f"S{len(digits)}").ravel()
    return np.asarray(sign * np.char.add(texts, f"e-{decimals}".encode()).astype(float))
