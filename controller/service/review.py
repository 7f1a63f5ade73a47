"""Judges a new calibration before it is accepted: against the one in use, and the daily check."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import Enum, auto

import numpy as np

from controller.base.text import Text
from controller.deck.calibration import Accuracy, Calibration
from controller.deck.check_limits import error_at_spot, expected_failure, is_dense, remedy
from controller.deck.fit import Errors, Fit, UnfitError, errors_of, fit_calibration
from controller.deck.geometry import Geometry
from controller.deck.points import Placements

# Two mean errors differ only by more than this share of the larger, and by more than a hand's aim.
_LEAST_SHARE = 0.25
_LEAST = Accuracy(cop_error_mm=1.0, mass_error_pct=0.2)
_SAME_MARK_M = 0.01


class Verdict(Enum):
    BETTER = auto()
    SAME = auto()
    WORSE = auto()
    BETTER_POSITION_ONLY = auto()
    BETTER_MASS_ONLY = auto()


_WORDS = {
    Verdict.BETTER: Text("Better than the calibration in use."),
    Verdict.SAME: Text("The same as the calibration in use."),
    Verdict.WORSE: Text("Worse than the calibration in use."),
    Verdict.BETTER_POSITION_ONLY: Text(
        "Better in position than the one in use, but worse in mass."
    ),
    Verdict.BETTER_MASS_ONLY: Text("Better in mass than the one in use, but worse in position."),
}


@dataclass(frozen=True)
class Review:
    fit: Fit
    geometry: Geometry
    in_use: Errors
    """The errors of the calibration in use on the new points, as if it had not seen each mark."""

    @property
    def verdict(self) -> Verdict:
        new, old = self.fit.errors.mean, self.in_use.mean
        position = _gain(old.cop_error_mm, new.cop_error_mm, _LEAST.cop_error_mm)
        mass = _gain(old.mass_error_pct, new.mass_error_pct, _LEAST.mass_error_pct)
        if position * mass < 0:
            return Verdict.BETTER_POSITION_ONLY if position > 0 else Verdict.BETTER_MASS_ONLY
        if position == mass == 0:
            return Verdict.SAME
        return Verdict.BETTER if position + mass > 0 else Verdict.WORSE

    @property
    def recommended(self) -> bool:
        return self.verdict in (Verdict.BETTER, Verdict.SAME) and not self.advice

    @property
    def comparison(self) -> Text:
        return _WORDS[self.verdict]

    @property
    def flex(self) -> Text:
        """What the new calibration does about flex, which is never more than to lessen it."""
        calibration = self.fit.calibration
        if calibration.flex_x_m and calibration.flex_log_force:
            return Text("The deck flexes. Position and mass are corrected, to the errors shown.")
        if calibration.flex_x_m:
            return Text("The deck flexes. Position is corrected, but mass is not.")
        if calibration.flex_log_force:
            return Text("The deck flexes. Mass is corrected, but position is not.")
        return Text("A correction for flex showed no gain, and is not used.")

    @property
    def forecast(self) -> Text:
        if error_at_spot(self.fit.calibration, self.geometry) is None:
            return Text("No point is at the centre, so the daily check cannot be predicted.")
        if expected_failure(self.fit.calibration, self.geometry):
            return Text("Expect the daily check to fail.")
        return Text("It should pass the daily check.")

    @property
    def advice(self) -> list[Text]:
        """What is wrong with the new calibration and what to do, or nothing if it will serve."""
        calibration = self.fit.calibration
        if failure := expected_failure(calibration, self.geometry):
            return [failure, remedy(calibration, self.geometry)]
        if self.fit.advice and is_dense(calibration, self.geometry):
            return [
                Text("This is too rough for gait analysis."),
                remedy(calibration, self.geometry),
            ]
        return [self.fit.advice] if self.fit.advice else []


def review(fit: Fit, in_use: Calibration | None, geometry: Geometry) -> Review:
    """Compare a fit with the calibration in use, or with the nominal deck if there is none.

    This takes about as long as the fit did.
    """
    marks = Placements.of(fit.calibration.points).by_mark()
    return Review(
        fit, geometry, _as_if_unseen(in_use or Calibration.nominal(geometry), marks, geometry)
    )


def _as_if_unseen(calibration: Calibration, marks: Placements, geometry: Geometry) -> Errors:
    """The errors of an earlier calibration on new readings, without its head start at its marks.

    A flex map passes through the marks that it was fitted on, however poor it is between them. So
    at each such mark, the error that leaving that mark out adds is added to today's error.
    """
    today = errors_of(calibration, marks)
    try:
        refit = fit_calibration(calibration.points, geometry, datetime.now(UTC))
    except UnfitError:  # it has no points, or none that suit the deck as it is configured now
        return today
    seen = errors_of(refit.calibration, Placements.of(calibration.points).by_mark())
    apart_m = np.linalg.norm(marks.true_m[:, None] - seen.true_m, axis=2)
    shared = apart_m.min(axis=1) <= _SAME_MARK_M
    own = apart_m.argmin(axis=1)[shared]
    offset_m, mass_pct = today.offset_m.copy(), today.mass_pct.copy()
    offset_m[shared] += (refit.errors.offset_m - seen.offset_m)[own]
    mass_pct[shared] += (refit.errors.mass_pct - seen.mass_pct)[own]
    return Errors(marks.true_m, offset_m, mass_pct)


def _gain(before: float, after: float, least: float) -> int:
    """1 if the error has clearly fallen, -1 if it has clearly risen, and otherwise 0."""
    if abs(before - after) <= max(least, _LEAST_SHARE * max(before, after)):
        return 0
    return 1 if after < before else -1
