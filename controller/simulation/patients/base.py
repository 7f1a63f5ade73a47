"""What every simulated patient has: a body, a usual gait, and a will to do as asked."""

from collections.abc import Iterator
from typing import Any, ClassVar

from controller.exercises.registry import Kind
from controller.exercises.settings import Value
from controller.simulation.gaits import Gait, gait_of
from controller.simulation.person import Motion, Person
from controller.simulator_settings import SimulatorSettings

RESTING_BPM = 70.0


class SimulatedPatient:
    """Does the share of what an exercise asks that their `effort` says.

    This base class only stands still.
    """

    does: ClassVar[tuple[Kind, ...]] = ()
    """The exercises that this kind of patient answers."""

    def __init__(self, settings: SimulatorSettings, began_s: float = 0.0) -> None:
        self.began_s = began_s
        """The simulator's time at which the person's own clock began."""
        self.person = Person(settings.mass_kg, seed=settings.seed)
        self.gait, self.effort = gait_of(settings), settings.effort
        self.heart_bpm = RESTING_BPM
        self.touches: list[tuple[str, Value]] = []
        """The controls that the patient has pressed, for whoever runs them to pass on."""

    def act(self, exercise: Any, /) -> Iterator[Motion]:
        """Move for a moment, in answer to what the exercise shows now."""
        return self.person.wait(0.1)

    def take_step(self, gait: Gait) -> Iterator[Motion]:
        """Walk for the least time that can be asked, which is one step."""
        return self.person.walk(gait, 0.001)
