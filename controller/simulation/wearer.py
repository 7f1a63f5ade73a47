"""A modelled wearer of the back and pelvis sensors, whose movements are known exactly.

Each model gives a channel's values at any time, in axes x up, y right, z forward, without noise.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from controller.deck.loads import GRAVITY_M_S2

Values = tuple[float, ...]


@dataclass(frozen=True)
class Riser:
    """The back sensor of someone who sits still, and then stands up and sits down `count` times.

    Sitting down takes `rise_s` too.
    """

    count: int = 5
    start_s: float = 2.0
    rise_s: float = 1.2
    rest_s: float = 0.3
    """The pause after standing up, and again after sitting down."""
    height_m: float = 0.38
    lean_deg: float = 30.0

    @property
    def rises_s(self) -> list[tuple[float, float]]:
        starts_s = (self.start_s + 2 * n * (self.rise_s + self.rest_s) for n in range(self.count))
        return [(start_s, start_s + self.rise_s) for start_s in starts_s]

    @property
    def end_s(self) -> float:
        return self.start_s + 2 * self.count * (self.rise_s + self.rest_s)

    @property
    def peak_acc_m_s2(self) -> float:
        return math.tau * self.height_m / self.rise_s**2

    def values(self, time_s: float) -> Values:
        move, into_s = divmod(time_s - self.start_s, self.rise_s + self.rest_s)
        moving = 0 <= move < 2 * self.count and into_s < self.rise_s
        phase = math.tau * into_s / self.rise_s if moving else 0.0
        up = GRAVITY_M_S2 + self.peak_acc_m_s2 * math.sin(phase) * (-1 if move % 2 else 1)
        lean = math.radians(self.lean_deg) * (1 - math.cos(phase)) / 2
        leaning_deg_s = self.lean_deg * math.pi / self.rise_s * math.sin(phase)
        return up * math.cos(lean), 0.0, -up * math.sin(lean), 0.0, -leaning_deg_s, 0.0


def walking(
    time_s: float,
    strikes: Sequence[tuple[float, str]],
    left_peak_g: float = 0.28,
    right_peak_g: float = 0.28,
) -> Values:
    """The pelvis sensor's values during a walk.

    `strikes` holds each heel strike's time and side ("left" or "right"), in order of time.
    A strike shapes the 0.4 s on either side of it, so it must be listed that far ahead. The
    peaks are those left after the method's 0.11 s mean, for steps of 0.45 s or longer.
    """
    up, right, forward = GRAVITY_M_S2, 0.0, 0.0
    for index in range(bisect_left(strikes, (time_s - 0.4,)), len(strikes)):
        strike_s, side = strikes[index]
        if strike_s > time_s + 0.4:
            break
        left = side == "left"
        since_s = time_s - strike_s - 0.02  # the impact takes this long to reach the pelvis
        jolt = _swing(since_s, 0.07)
        kept = 0.82  # the share of the jolt's height that the 0.11 s mean leaves
        forward -= GRAVITY_M_S2 * (left_peak_g if left else right_peak_g) * jolt / kept
        up += 2.0 * jolt
        right += (0.8 if left else -0.8) * _swing(since_s, 0.12)
    return up, right, forward


def leaning(forward_deg: float = 0.0, left_deg: float = 0.0) -> Values:
    """The pelvis sensor's values while the wearer holds a lean."""
    forward, left = math.radians(forward_deg), math.radians(left_deg)
    level = GRAVITY_M_S2 * math.cos(forward)
    return level * math.cos(left), level * math.sin(left), -GRAVITY_M_S2 * math.sin(forward)


def _swing(time_s: float, peak_s: float) -> float:
    """A curve from -1 at `-peak_s` to 1 at `peak_s`, which dies away on both sides."""
    return time_s / peak_s * math.exp(0.5 - 0.5 * (time_s / peak_s) ** 2)
