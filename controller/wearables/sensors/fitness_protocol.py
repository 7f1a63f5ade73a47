"""Two packets of Bluetooth's GATT Specification Supplement. All numbers are little-endian."""

from typing import NamedTuple


def _uuid(number: int) -> str:
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


HEART_RATE_SERVICE, HEART_RATE_MEASUREMENT = _uuid(0x180D), _uuid(0x2A37)
FITNESS_MACHINE_SERVICE, TREADMILL_DATA = _uuid(0x1826), _uuid(0x2ACD)

_WIDE_RATE, _CONTACT, _TELLS_CONTACT, _ENERGY = 0x01, 0x02, 0x04, 0x08
_MORE_DATA, _AVERAGE_SPEED, _DISTANCE, _INCLINE = 0x01, 0x02, 0x04, 0x08
_NO_INCLINE = 0x7FFF


class HeartRate(NamedTuple):
    bpm: int
    contact: bool | None
    """Whether the strap touches the skin, or None if it cannot tell."""


class TreadmillData(NamedTuple):
    """A treadmill may spread its data over several packets, so either value can be missing."""

    speed_m_s: float | None
    incline_pct: float | None


def parse_heart_rate(packet: bytes) -> HeartRate | None:
    """Parse a Heart Rate Measurement. Returns None if it is shorter than its flags say."""
    if not packet:
        return None
    flags = packet[0]
    end = 3 if flags & _WIDE_RATE else 2
    if len(packet) < end + (2 if flags & _ENERGY else 0):
        return None
    contact = bool(flags & _CONTACT) if flags & _TELLS_CONTACT else None
    return HeartRate(int.from_bytes(packet[1:end], "little"), contact)


def parse_treadmill_data(packet: bytes) -> TreadmillData | None:
    """Parse Treadmill Data as far as the incline. Returns None if it is too short for that.

    What follows the incline is not read: it is not needed, and libraries differ on its sizes.
    """
    flags, at = int.from_bytes(packet[:2], "little"), 2
    speed_m_s = incline_pct = None
    if not flags & _MORE_DATA:  # this one flag is inverted
        speed_m_s = int.from_bytes(packet[at : at + 2], "little") / 100 / 3.6
        at += 2
    if flags & _AVERAGE_SPEED:
        at += 2
    if flags & _DISTANCE:
        at += 3
    if flags & _INCLINE:
        tenths = int.from_bytes(packet[at : at + 2], "little", signed=True)
        incline_pct = None if tenths == _NO_INCLINE else tenths / 10
        at += 4  # the ramp's angle comes with it
    return TreadmillData(speed_m_s, incline_pct) if len(packet) >= at else None
