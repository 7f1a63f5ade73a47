"""A unit's quaternion as the three angles that the tasks are defined on."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

Axis = Literal["x", "y", "z"]


class Angles(NamedTuple):
    alpha_deg: float
    beta_deg: float
    gamma_deg: float

    def since(self, zero: "Angles") -> "Angles":
        return Angles(*(wrapped(now - then) for now, then in zip(self, zero, strict=True)))


def wrapped(angle_deg: float) -> float:
    """The same angle, from −180° up to 180°."""
    return (angle_deg + 180) % 360 - 180


def angles_of(quaternion: Sequence[float], mounting: Axis) -> Angles:
    """The angles after a quarter turn about the `mounting` axis, which keeps beta from ±90°."""
    a, b, c, d = (part / math.hypot(*quaternion) / math.sqrt(2) for part in quaternion)
    w, x, y, z = {
        "x": (a - b, b + a, c + d, d - c),
        "y": (a - c, b - d, c + a, d + b),
        "z": (a - d, b + c, c - b, d + a),
    }[mounting]
    return Angles(
        math.degrees(math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))),
        math.degrees(math.asin(max(-1.0, min(1.0, 2 * (w * y - z * x))))),
        math.degrees(math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))),
    )
