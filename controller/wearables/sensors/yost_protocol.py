"""The wired protocol of Yost's 3-Space sensors with USB product ids 1xxx. It is big-endian."""

import struct
from typing import NamedTuple

from controller.deck.loads import GRAVITY_M_S2

VENDOR_ID = 0x2476
# Not the bootloader or the dongle, nor the 3xxx generation, which speaks another protocol.
PRODUCT_IDS = frozenset({0x1010, 0x1030, 0x1040, 0x1050, 0x1060})
BAUD = 115_200
RATE_HZ = 100

_HEADER = struct.Struct(">BIBBB")  # status, time in µs, command, sum of the data, its length
_VECTOR = struct.Struct(">3f")
_STREAMED = 0xFF
# The checksum is weak, and floats read out of step have wild exponents.
_LEAST_G, _MOST_G = 1e-9, 32.0


def request(command: int, parameters: bytes = b"", *, with_header: bool = False) -> bytes:
    body = bytes([command, *parameters])
    return bytes([0xF9 if with_header else 0xF7, *body, sum(body) % 256])


STOP = request(0x56)
START = request(0x55, with_header=True)
# None of this is committed, so the sensor's own settings return when it is unplugged.
SET_UP = (
    request(0x74, b"\x00"),  # the natural, left-handed axes, whatever was stored
    request(0x79, b"\x02"),  # ±8 g, so that a heel strike does not clip
    request(0xDD, struct.pack(">I", 0x4F)),  # the fields of _HEADER
    request(0x50, b"\x27" + b"\xff" * 7),  # stream the corrected accelerometer alone
    request(0x52, struct.pack(">3I", 1_000_000 // RATE_HZ, 0xFFFF_FFFF, 0)),  # with no end
)


class Sample(NamedTuple):
    stamp_us: int
    values: tuple[float, ...]
    """Acceleration in m/s². With buttons up and plug toward you: x right, y up, z toward you."""


def parse_vector(data: bytes) -> tuple[float, ...]:
    return _VECTOR.unpack(data)


class Framer:
    """Cuts the stream into packets.

    They have no start marker, so it slides until all checks hold.
    """

    def __init__(self) -> None:
        self.started = False
        """True once the sensor has accepted START."""
        self._bytes = bytearray()
        self._lost = False

    def feed(self, data: bytes) -> list[Sample | None]:
        """Return the samples that are now whole, with None for each stretch that made no sense."""
        self._bytes += data
        found: list[Sample | None] = []
        while len(self._bytes) >= _HEADER.size:
            status, stamp_us, command, checksum, length = _HEADER.unpack_from(self._bytes)
            end, valid = _HEADER.size + length, False
            if not self.started and (status, command, checksum, length) == (0, START[1], 0, 0):
                valid = True
            elif (status, command, length) == (0, _STREAMED, _VECTOR.size):
                if len(self._bytes) < end:
                    break
                if values := _acceleration(bytes(self._bytes[_HEADER.size : end]), checksum):
                    found.append(Sample(stamp_us, values))
                    valid = True
            if not valid and not self._lost:
                found.append(None)
            if valid:
                self.started = True
            self._lost = not valid
            del self._bytes[: end if valid else 1]
        return found


def _acceleration(data: bytes, checksum: int) -> tuple[float, ...] | None:
    x, y, z = parse_vector(data)
    plausible = all(g == 0 or _LEAST_G < abs(g) < _MOST_G for g in (x, y, z))
    if sum(data) % 256 == checksum and plausible:
        return x * GRAVITY_M_S2, y * GRAVITY_M_S2, -z * GRAVITY_M_S2
    return None
