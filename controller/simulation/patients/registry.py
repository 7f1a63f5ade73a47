"""Finds the simulated patient for an exercise."""

from functools import cache

from controller.base.discovery import subclasses_in
from controller.exercises.base import Exercise
from controller.exercises.registry import Kind
from controller.exercises.result import Result
from controller.simulation.patients.base import SimulatedPatient
from controller.simulator_settings import SimulatorSettings


def patient_for(
    exercise: Exercise[Result], settings: SimulatorSettings, began_s: float = 0.0
) -> SimulatedPatient:
    """Make the patient who `does` this exercise, or failing that one who stands still."""
    return _patients().get(type(exercise), SimulatedPatient)(settings, began_s)


@cache
def _patients() -> dict[Kind, type[SimulatedPatient]]:
    found = subclasses_in("controller.simulation.patients", SimulatedPatient)
    return {kind: patient for patient in found for kind in patient.does}
