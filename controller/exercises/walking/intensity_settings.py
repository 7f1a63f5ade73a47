"""What the therapist can set for intensity training, and how the kiosk offers it."""

from typing import Literal

from pydantic import Field

from controller.base.text import Text
from controller.exercises.settings import AUTOMATIC, Option
from controller.exercises.walking.intensity_result import PLANS
from controller.exercises.walking.zone import ZoneSettings

_A_MINUTE = "/min"


class IntensitySettings(ZoneSettings):
    intensity_plan: Literal["steady", "intervals"] = "steady"
    intensity_minutes: float = Field(20.0, ge=0.25, le=90)
    burst_s: float = Field(30.0, ge=10, le=300)
    recovery_s: float = Field(60.0, ge=10, le=300)


OPTIONS = (
    Option("intensity_plan", Text("Plan"), PLANS),
    Option("intensity_minutes", Text("Duration"), (2, 5, 10, 15, 20, 25, 30, 40, 45, 60), "min"),
    Option("recovery_s", Text("Between bursts"), (30, 45, 60, 90, 120), "s"),
    Option("resting_bpm", Text("Resting rate"), tuple(range(40, 121, 5)), _A_MINUTE),
    Option("beta_blocker", Text("Beta blocker"), {"none": Text("No"), "taken": Text("Yes")}),
    Option("max_bpm", Text("Maximum rate"), (0, *range(100, 201, 5)), _A_MINUTE, Text("By age")),
    Option("zone_low_pct", Text("Zone from"), tuple(range(30, 86, 5)), "%"),
    Option("zone_high_pct", Text("Zone up to"), tuple(range(40, 91, 5)), "%"),
    Option("limit_bpm", Text("Alarm at"), (0, *range(90, 201, 5)), _A_MINUTE, AUTOMATIC),
)
