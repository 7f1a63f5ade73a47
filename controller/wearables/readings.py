"""What a body-worn sensor gives, whichever make it is."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from controller.base.text import Text

DROPPED_OUT = Text("A sensor dropped out, so there is no score. Press Start to try again.")


class Channel(StrEnum):
    """A stream of readings. Each member says what its values are, in the sensor's own axes."""

    BACK = "back"
    """Lower back: acceleration x, y, z in m/s² with gravity, then angular rate x, y, z in °/s."""
    PELVIS = "pelvis"
    """Acceleration x, y, z in m/s² with gravity."""
    UNIT_1 = "unit-1"
    """Quaternion w, x, y, z, then acceleration x, y, z in m/s² without gravity.

    Units 2 to 4 too.
    """
    UNIT_2 = "unit-2"
    UNIT_3 = "unit-3"
    UNIT_4 = "unit-4"
    SOLES = "soles"
    """Counts under the left front, left rear, right front and right rear."""
    HEART = "heart"
    """Beats a minute. Nothing comes while the strap has no contact with the skin."""
    TREADMILL = "treadmill"
    """The speed that the treadmill reports in m/s, then its incline in %, if it tells that."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of its values in a table."""
        if self is Channel.SOLES:
            return "left_front", "left_rear", "right_front", "right_rear"
        if self is Channel.HEART:
            return ("heart_rate_bpm",)
        if self is Channel.TREADMILL:
            return "speed_m_s", "incline_pct"
        if self is Channel.PELVIS:
            return "acc_x", "acc_y", "acc_z"
        if self is Channel.BACK:
            return "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"
        return "quat_w", "quat_x", "quat_y", "quat_z", "lin_x", "lin_y", "lin_z"


class Reading(NamedTuple):
    channel: Channel
    time_s: float
    """The time on the host's monotonic clock, or from an episode's start. It only rises."""
    values: tuple[float, ...]


class Sensed(NamedTuple):
    """The readings that have come up to `now_s`, and for each lost channel why it is lost."""

    now_s: float
    readings: Sequence[Reading] = ()
    lost: Mapping[Channel, Text] = {}
