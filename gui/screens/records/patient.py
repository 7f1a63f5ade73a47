"""A patient's page: who they are, and their episodes."""

from datetime import date
from functools import partial

from controller.exercises.measures import WORDS
from controller.records.patients import Patient
from gui.screens.base import Shell
from gui.screens.records.episodes import Actions, EpisodesScreen
from gui.widgets.basic import Button, Elided
from gui.words import tr


class PatientScreen(EpisodesScreen):
    def __init__(self, shell: Shell) -> None:
        self._more: Actions = {}
        self._notes = Elided()
        titles = tr("Programme"), tr("Edit")
        buttons = (Button(title, partial(self._act, title)) for title in titles)
        super().__init__(shell, *buttons, above=self._notes)

    def introduce(self, patient: Patient, more: Actions) -> None:
        """Show who the patient is. `more` holds the top bar's actions, by their buttons' words."""
        self._more = more
        facts, age = [], patient.age_years(date.today())
        if age is not None:
            facts.append(tr("Age {n}", n=age))
        if patient.affected_side:
            facts.append(tr("Affected: {side}", side=WORDS[patient.affected_side]))
        if patient.body_mass_kg:
            facts.append(tr("{kg:g} kg", kg=patient.body_mass_kg))
        if patient.notes:
            facts.append(patient.notes)
        self._notes.put(" · ".join(facts))
        self.bar.subtitle.put(patient.record_number)

    def _act(self, title: str) -> None:
        self._more[title]()
