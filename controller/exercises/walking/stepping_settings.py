"""What the therapist can set for the stepping game, and how the kiosk offers it."""

from typing import Literal

from pydantic import Field

from controller.base.text import Text
from controller.exercises.settings import ADAPTS_OR_FIXED, Option, Settings
from controller.exercises.walking import course
from controller.exercises.walking.stepping_result import PATTERNS


class SteppingSettings(Settings):
    stones: Literal["regular", "irregular", "symmetry"] = "regular"
    obstacle_warning_s: float = Field(2.0, ge=0, le=6)
    stepping_level: float = Field(1.0, ge=1, le=course.TOP_LEVEL)
    stepping_difficulty: Literal["adapts", "fixed"] = "adapts"
    stepping_minutes: float = Field(10.0, ge=0.25, le=60)


OPTIONS = (
    Option("stones", Text("Stones"), PATTERNS),
    Option(
        "obstacle_warning_s",
        Text("Warning of logs"),
        (0, 0.6, 0.8, 1, 1.5, 2, 3, 4),
        "s",
        Text("No logs"),
    ),
    Option("stepping_minutes", Text("Duration"), (1, 2, 3, 5, 10, 15, 20, 30), "min"),
    Option("stepping_level", Text("First level"), tuple(range(1, course.TOP_LEVEL + 1))),
    Option("stepping_difficulty", Text("Level"), ADAPTS_OR_FIXED),
)
