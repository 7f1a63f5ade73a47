"""Gives frames their times back where an adapter stamps them in bunches, or by a coarse tick."""

import struct
from math import inf, isfinite, isnan, nan

from controller.bus import protocol
from controller.bus.packing import FRAME, STAMP, Packed

LONGEST_BUNCH_S = 1.5
CLOCK_JUMP_S = 0.5
"""Stamps that are suddenly this far off come from a clock that has been set."""

_SURE_AFTER_S = 0.1
_PERIOD_S = 1 / protocol.SAMPLE_RATE_HZ
_SAMPLE_IDS = frozenset(protocol.SAMPLE_IDS.values())
_SEQUENCE_FRAME = struct.Struct("<dIB3xH3x")  # a `FRAME`, with only a sample's sequence number

_MOST_STEPS = 4  # of the sequence number; more is a silence, and not a lost frame or two
_OUT_OF_ORDER = 0xFFF0  # steps that lead a little backward
_FOLLOWED = 0.1  # quick enough to follow a gauge that falls silent or comes back
_MOST_A_PERIOD = 12
_HEARD_WITHIN_S = 0.02
_LOOK_S = 0.1
_SETTLING_S = 1.0
_MOST_TRIM = 0.03  # the nodes' own rates differ by 2 % from the nominal


class BunchWatch:
    """Notices that frames come in bunches, by adding up the pauses between them.

    One pause alone is only a stall of the host.
    """

    def __init__(self) -> None:
        self._paused_s = self._last_stamp_s = 0.0

    def paused(self, stamp_s: float, pause_s: float) -> bool:
        """Notes a frame that came after a pause. Returns whether bunches are now certain."""
        if not 0 < pause_s < LONGEST_BUNCH_S:
            return False
        busy_s = abs(stamp_s - pause_s - self._last_stamp_s)
        earlier_s = max(0.0, self._paused_s - busy_s / 2)
        self._paused_s, self._last_stamp_s = earlier_s + pause_s, stamp_s
        return earlier_s > 0 and self._paused_s > _SURE_AFTER_S


class BunchSpreader:
    """Keeps a time of its own, which the frames' order and sequence numbers advance.

    The stamps only trim its pace. The least late frame of a bunch is its last, so the lateness of
    that one is held constant. No frame is held back, and chunking cannot change the result.
    """

    def __init__(self, start_s: float) -> None:
        self._now_s, self._period_s = start_s, _PERIOD_S
        self._count, self._frames_a_period = 0, float(len(_SAMPLE_IDS))
        self._heard: dict[int, tuple[int, int, float]] = {}  # by id: sequence, count and time
        self._usual_late_s = self._look_began_s = nan
        self._least_late_s, self._far_off = inf, False

    def spread(self, frames: Packed) -> Packed:
        """Returns the same frames with new stamps."""
        spread = bytearray(frames)
        for number, fields in enumerate(_SEQUENCE_FRAME.iter_unpack(frames)):
            stamp_s, can_id, length, sequence = fields
            if can_id in _SAMPLE_IDS and length == protocol.SAMPLE.size and isfinite(stamp_s):
                if not abs(stamp_s - self._look_began_s) < _LOOK_S:
                    self._trim(stamp_s)
                self._advance(can_id, sequence, stamp_s)
                self._least_late_s = min(self._least_late_s, stamp_s - self._now_s)
            STAMP.pack_into(spread, number * FRAME.size, self._now_s)
        return bytes(spread)

    def _advance(self, can_id: int, sequence: int, stamp_s: float) -> None:
        """Moves the time on by this frame's share of a period, or across a silence."""
        self._count += 1
        if can_id in self._heard:
            last_sequence, last_count, last_s = self._heard[can_id]
            steps = (sequence - last_sequence) & 0xFFFF
            if steps == 0 or steps > _OUT_OF_ORDER:
                return
            if steps <= _MOST_STEPS:  # the frames since this node's last one share its period
                a_period = min((self._count - last_count) / steps, _MOST_A_PERIOD)
                self._frames_a_period += _FOLLOWED * (a_period - self._frames_a_period)
                self._now_s += self._period_s / self._frames_a_period
            elif self._now_s - last_s < _HEARD_WITHIN_S:  # so the whole bus has been silent
                latest_s = stamp_s - self._late_s()
                self._now_s = max(self._now_s, min(last_s + steps * _PERIOD_S, latest_s))
        elif self._count > 1:
            self._now_s += self._period_s / self._frames_a_period
        self._heard[can_id] = sequence, self._count, self._now_s

    def _late_s(self) -> float:
        """How far the stamps usually lie behind this spreader's own time."""
        return self._least_late_s if isnan(self._usual_late_s) else self._usual_late_s

    def _trim(self, stamp_s: float) -> None:
        """Adjusts the pace, so that the least late frame of each look stays equally late."""
        behind_s = self._least_late_s - self._usual_late_s
        if abs(behind_s) < CLOCK_JUMP_S:
            trim = behind_s / max(_SETTLING_S, 2 * abs(stamp_s - self._look_began_s))
            self._period_s = _PERIOD_S * (1 + max(-_MOST_TRIM, min(trim, _MOST_TRIM)))
        elif self._far_off and isfinite(self._least_late_s):  # once may be a bunch cut short
            self._usual_late_s = self._least_late_s
        self._far_off = not abs(behind_s) < CLOCK_JUMP_S
        self._look_began_s, self._least_late_s = stamp_s, inf
