"""Guides a calibration: tare, one capture for each mark, the fit, and the verdict."""

import logging
from contextlib import suppress
from enum import Enum, auto

import numpy as np

from controller.base.errors import InputError
from controller.base.jobs import Job
from controller.base.text import Text
from controller.bus.assembler import Batch
from controller.bus.protocol import GAUGES
from controller.deck.calibration import Calibration, Point
from controller.deck.fit import UnfitError, errors_of, fit_calibration
from controller.deck.loads import cop_m
from controller.deck.points import Placements
from controller.deck.store import CalibrationStore, Draft
from controller.dsp.grid import Floats
from controller.records.trail import now
from controller.service.misplacement import explain
from controller.service.review import Review, review
from controller.service.steady import SteadyWatch
from controller.station.station import KnownLoad, Station

_log = logging.getLogger(__name__)

_MOVED_M = 0.06
_LIFTED_SHARE = 0.2
# A load is on its mark if it reads within this range of it: as narrow as the marks so far allow.
_WITHIN_M = (0.07, 0.16)


class Stage(Enum):
    TARE = auto()
    CAPTURE = auto()
    FITTING = auto()
    REFUSED = auto()
    REVIEW = auto()


class Wizard:
    """A station's `Procedure`. Each capture is saved at once, so that a run can be resumed."""

    def __init__(self, station: Station, store: CalibrationStore, draft: Draft) -> None:
        self.stage, self.draft = Stage.TARE, draft
        self.marks_m = np.array(draft.marks_m)
        self.mark = 0
        self.objection: Text | None = None
        """Why the steady load was not captured, or why the points cannot be fitted."""
        self.review: Review | None = None
        self._station, self._store = station, store
        self._nominal = Calibration.nominal(station.geometry)
        self._watch = SteadyWatch(self._nominal)
        self._left_behind: Floats | None = None
        self._captured: int | None = None
        self._job: Job[Review] | None = None
        self._empty_counts: list[float] = []
        station.tare = None

    @property
    def load(self) -> KnownLoad | None:
        if self.stage is not Stage.CAPTURE:
            return None
        return KnownLoad(self.draft.mass_kg, *self.draft.marks_m[self.mark])

    @property
    def read_m(self) -> Floats:
        """Where the uncalibrated deck sees the load now: one row, or none."""
        return cop_m(self._watch.loads()[-1:])

    @property
    def reads_loaded(self) -> bool:
        """Whether the tare was refused for a weight, which only the technician can overrule."""
        tare = self._station.tare
        return self.stage is Stage.TARE and bool(tare and tare.outcome and tare.outcome.loaded)

    @property
    def prompt(self) -> Text:
        if self.stage is Stage.TARE:
            return Text("Lay the template on the stopped belt, clear the deck, and press Tare.")
        if self.stage is not Stage.CAPTURE:
            return Text("Fitting the calibration.")
        if self._left_behind is None and np.isfinite(self.read_m).any():
            return Text("Hold still on mark {n}.", n=self.mark + 1)
        return Text("Put {mass:g} kg on mark {n}.", mass=self.draft.mass_kg, n=self.mark + 1)

    def feed(self, batch: Batch) -> None:
        self._watch.feed(batch)
        tare = self._station.tare
        if self.stage is Stage.TARE and tare and tare.outcome and tare.outcome.ok:
            self._station.tare = None
            self._empty_counts = [self._station.node_zeros.empty_counts[n] for n in GAUGES]
            self._go_on()
        elif self.stage is Stage.CAPTURE and batch.counts:
            self._look()
        elif self.stage is Stage.FITTING and self._job and self._job.done:
            try:
                self.review, self.stage = self._job.result(), Stage.REVIEW
            except UnfitError as error:
                self.objection, self.stage = error.reason, Stage.REFUSED

    def capture(self) -> None:
        """Take the steady load as it is, whatever the objection. The fit checks it again."""
        if self.stage is Stage.CAPTURE and (counts := self._watch.steady_counts()) is not None:
            x_mm, y_mm = (1e3 * self.marks_m[self.mark]).round(1)
            point = Point(
                x_mm=x_mm, y_mm=y_mm, mass_kg=self.draft.mass_kg, counts=counts.round(1).tolist()
            )
            self._save(self.draft.points | {self.mark: point})
            self._captured, self._left_behind = self.mark, self._watch.loads().mean(axis=0)
            self._go_on()

    def repeat(self, mark: int) -> None:
        self._save({n: point for n, point in self.draft.points.items() if n != mark})
        self.stage, self.mark, self.objection, self.review = Stage.CAPTURE, mark, None, None
        if mark == self._captured:  # its load may well be in place still
            self._left_behind = None
        self._watch.forget()

    def accept(self) -> None:
        assert self.review is not None
        calibration = self.review.fit.calibration.with_empty_deck(self._empty_counts)
        self._store.add(calibration)
        self._station.use(calibration)
        with suppress(InputError):
            self._store.drop_draft()

    def _look(self) -> None:
        if self._left_behind is not None:
            # The last mark's load is still there, and must not be taken for this one's.
            now, before = self._watch.loads()[-1], self._left_behind
            lifted = abs(now[0] - before[0]) > _LIFTED_SHARE * before[0]
            if not lifted and np.linalg.norm(now[1:] / now[0] - before[1:] / before[0]) < _MOVED_M:
                return
            self._left_behind = None
            self._watch.forget()
        self.objection = None
        if (counts := self._watch.steady_counts()) is not None:
            geometry, mass_kg = self._station.geometry, self.draft.mass_kg
            self.objection = explain(
                counts, mass_kg, self.marks_m, self.mark, geometry, self._within_m()
            )
            if self.objection is None:
                self.capture()

    def _within_m(self) -> float:
        if len(self.draft.points) < 3:
            return _WITHIN_M[1]
        errors = errors_of(self._nominal, Placements.of(list(self.draft.points.values())))
        return float(np.clip(2.5e-3 * errors.cop_mm.max(), *_WITHIN_M))

    def _go_on(self) -> None:
        self.objection = None
        if left := [n for n in range(len(self.marks_m)) if n not in self.draft.points]:
            self.stage, self.mark = Stage.CAPTURE, left[0]
            return
        points = [point for _, point in sorted(self.draft.points.items())]
        geometry, in_use = self._station.geometry, self._station.calibration
        created = now()
        self.stage = Stage.FITTING
        self._job = Job(
            lambda _: review(fit_calibration(points, geometry, created), in_use, geometry)
        )

    def _save(self, points: dict[int, Point]) -> None:
        self.draft = self.draft.model_copy(update={"points": points})
        try:
            self._store.save_draft(self.draft)
        except InputError as error:  # the run can still be finished; Accept reports the disk
            _log.warning("%s", error)
