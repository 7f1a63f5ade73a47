"""Fits a calibration to known loads, and measures it on marks that the fit has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from controller.base.text import Text
from controller.deck.calibration import Accuracy, Calibration, Gauge, Point
from controller.deck.flex import fit_flex_map
from controller.deck.geometry import Geometry
from controller.deck.points import Placements
from controller.deck.wiring import wiring_fault
from controller.dsp.grid import Floats

FEWEST_MARKS = 6
_MOST_MARKS = 200
_MOST_FOLDS = 40
_LEAST_SPREAD_M = 0.03
_RIDGE = 0.01
_TEST_LOAD_N = 700.0

# A correction must cut the cross-validated error by a fifth, and by an amount that matters.
_LEAST_GAIN = 0.2
_WORTHWHILE = Accuracy(cop_error_mm=1.0, mass_error_pct=0.2)

# A deck that flexes is wrong everywhere, and smoothly. A slip of the hand is wrong in one place.
_SLIP = Accuracy(cop_error_mm=40.0, mass_error_pct=6.0)
_SLIP_RATIO = 6.0
_MOST_SLIPS = 2
_HOPELESS = Accuracy(cop_error_mm=150.0, mass_error_pct=25.0)


class UnfitError(Exception):
    """The points cannot give a calibration that could be trusted."""

    def __init__(self, reason: Text) -> None:
        super().__init__(str(reason))
        self.reason = reason


@dataclass(frozen=True)
class Errors:
    """Where each placement truly was, and by how much it was misread."""

    true_m: Floats
    offset_m: Floats
    mass_pct: Floats

    @property
    def cop_mm(self) -> Floats:
        return np.asarray(1e3 * np.linalg.norm(self.offset_m, axis=1))

    @property
    def mean(self) -> Accuracy:
        cop_mm, mass_pct = float(self.cop_mm.mean()), float(np.abs(self.mass_pct).mean())
        return Accuracy(cop_error_mm=round(cop_mm, 2), mass_error_pct=round(mass_pct, 3))


@dataclass(frozen=True)
class Fit:
    calibration: Calibration
    errors: Errors
    """The error at each mark, by a fit that has not seen that mark."""

    @property
    def advice(self) -> Text | None:
        if not self.errors.mean.rough:
            return None
        return Text(
            "This is too rough for gait analysis. The deck probably flexes: stiffen it, or"
            " calibrate on the dense grid."
        )


def errors_of(calibration: Calibration, placements: Placements) -> Errors:
    """How the calibration reads an adult's weight at each placement."""
    loads = calibration.loads(placements.counts_per_n * _TEST_LOAD_N) / _TEST_LOAD_N
    read_m = loads[:, 1:] / np.maximum(loads[:, :1], 1e-3)
    return Errors(placements.true_m, read_m - placements.true_m, 100 * (loads[:, 0] - 1))


def fit_calibration(points: Sequence[Point], geometry: Geometry, created: datetime) -> Fit:
    """Fits the gauges, and corrects flex where that clearly helps. Raises `UnfitError`."""
    placements = Placements.of(points)
    marks = _checked_marks(placements, geometry)
    plain = _cross_validate(marks, geometry)
    _refuse_slips(placements, marks, plain, geometry)
    mended = _cross_validate(marks, geometry, cop=True)
    mend_cop = _is_worthwhile(
        plain.mean.cop_error_mm, mended.mean.cop_error_mm, _WORTHWHILE.cop_error_mm
    )
    errors = mended if mend_cop else plain
    mended = _cross_validate(marks, geometry, cop=mend_cop, mass=True)
    before_pct, after_pct = errors.mean.mass_error_pct, mended.mean.mass_error_pct
    mend_mass = _is_worthwhile(before_pct, after_pct, _WORTHWHILE.mass_error_pct)
    errors = mended if mend_mass else errors
    if _exceeds(errors.mean, _HOPELESS):
        raise UnfitError(
            Text(
                "the points contradict each other: the best fit is off by {mm:.0f} mm and"
                " {pct:.0f} % of the mass. Check the positions, the masses and the tare.",
                mm=errors.mean.cop_error_mm,
                pct=errors.mean.mass_error_pct,
            )
        )
    calibration = _with_flex(_linear(marks, geometry), marks, mend_cop, mend_mass)
    about = {"created": created, "accuracy": errors.mean, "points": list(points)}
    return Fit(calibration.model_copy(update=about), errors)


def _checked_marks(placements: Placements, geometry: Geometry) -> Placements:
    """The mean placement on each mark, once the marks are known to be fit for use."""
    marks = placements.by_mark() if len(placements) else placements
    if not FEWEST_MARKS <= len(marks) <= _MOST_MARKS:
        raise UnfitError(
            Text(
                "too {what} points: they are on {n} different marks, and {least} to {most} are"
                " needed.",
                what=Text("few") if len(marks) < FEWEST_MARKS else Text("many"),
                n=len(marks),
                least=FEWEST_MARKS,
                most=_MOST_MARKS,
            )
        )
    spread_m = np.sqrt(np.linalg.eigvalsh(np.cov(marks.true_m.T)).clip(0))
    if spread_m[1] < _LEAST_SPREAD_M:
        raise UnfitError(Text("the points lie too close together. Are they in millimetres?"))
    if spread_m[0] < _LEAST_SPREAD_M:
        raise UnfitError(Text("the points are collinear. Spread them along and across the deck."))
    if fault := wiring_fault(marks, geometry):
        raise UnfitError(fault)
    counts_per_n = float(np.median(marks.counts_per_n.sum(axis=1)))
    if not 0.2 < counts_per_n / geometry.counts_per_n < 5:
        raise UnfitError(
            Text(
                "the gauges give {found:.4g} counts per newton, far from the configured"
                " {nominal:g}. Check the masses, and deck.counts_per_n.",
                found=counts_per_n,
                nominal=geometry.counts_per_n,
            )
        )
    return marks


def _refuse_slips(every: Placements, marks: Placements, plain: Errors, geometry: Geometry) -> None:
    """Judges the worst marks by a fit without them, and each repeat by its mark's other points."""
    for measure in ("cop_mm", "mass_pct"):
        kept, errors = np.ones(len(marks), dtype=bool), plain
        while kept.sum() >= FEWEST_MARKS and (~kept).sum() < _MOST_SLIPS:
            worst = int(np.flatnonzero(kept)[np.abs(getattr(errors, measure)).argmax()])
            kept[worst] = False
            errors = _cross_validate(marks.where(kept), geometry)
            limit = Accuracy(
                cop_error_mm=max(_SLIP.cop_error_mm, _SLIP_RATIO * errors.mean.cop_error_mm),
                mass_error_pct=max(_SLIP.mass_error_pct, _SLIP_RATIO * errors.mean.mass_error_pct),
            )
            _refuse_beyond(limit, errors_of(_linear(marks.where(kept), geometry), marks), worst)
    errors, mark_of = errors_of(_linear(marks, geometry), every), every.marks()
    for mark in np.flatnonzero(np.bincount(mark_of) > 1):
        same = mark_of == mark
        offset_m, mass_pct = errors.offset_m[same], errors.mass_pct[same]
        spread = Errors(errors.true_m[same], np.ptp(offset_m, 0)[None], np.ptp(mass_pct)[None])
        _refuse_beyond(Accuracy(cop_error_mm=80, mass_error_pct=15), spread, 0)


def _refuse_beyond(limit: Accuracy, errors: Errors, row: int) -> None:
    cop_mm, mass_pct = float(errors.cop_mm[row]), abs(float(errors.mass_pct[row]))
    if _exceeds(Accuracy(cop_error_mm=cop_mm, mass_error_pct=mass_pct), limit):
        x_mm, y_mm = 1e3 * errors.true_m[row]
        raise UnfitError(
            Text(
                "the point at x {x:g} mm, y {y:g} mm contradicts the others by {mm:.0f} mm and"
                " {pct:.0f} % of the mass. Was the right mass on the right mark?",
                x=x_mm,
                y=y_mm,
                mm=cop_mm,
                pct=mass_pct,
            )
        )


def _exceeds(found: Accuracy, limit: Accuracy) -> bool:
    return found.cop_error_mm > limit.cop_error_mm or found.mass_error_pct > limit.mass_error_pct


def _is_worthwhile(before: float, after: float, worthwhile: float) -> bool:
    """Whether a correction lowers an error by enough to be kept."""
    return before - after >= max(worthwhile, _LEAST_GAIN * before)


def _cross_validate(
    marks: Placements, geometry: Geometry, cop: bool = False, mass: bool = False
) -> Errors:
    """Each mark's error under a fit without it. `cop` and `mass` say what flex is corrected."""
    folds = np.arange(len(marks)) % _MOST_FOLDS
    offset_m, mass_pct = np.empty((len(marks), 2)), np.empty(len(marks))
    for fold in np.unique(folds):
        seen, unseen = marks.where(folds != fold), folds == fold
        errors = errors_of(
            _with_flex(_linear(seen, geometry), seen, cop, mass), marks.where(unseen)
        )
        offset_m[unseen], mass_pct[unseen] = errors.offset_m, errors.mass_pct
    return Errors(marks.true_m, offset_m, mass_pct)


def _linear(marks: Placements, geometry: Geometry) -> Calibration:
    """Least squares for each gauge's scale, then for its position (Vágner 2023).

    Under a rigid deck the six readings span only three dimensions, so both are drawn gently
    toward the nominal deck.
    """
    counts = marks.counts_per_n
    common = 1 / np.median(counts.sum(axis=1))
    scales = _ridge(counts, np.ones(len(counts)), np.full(counts.shape[1], common))
    shares = counts * scales
    positions_m = _ridge(shares, marks.true_m * shares.sum(1, keepdims=True), geometry.positions_m)
    gauges = [
        Gauge.model_construct(n_per_count=scale, x_m=x_m, y_m=y_m)
        for scale, (x_m, y_m) in zip(scales.tolist(), positions_m.tolist(), strict=True)
    ]
    return Calibration(format=1, gauges=gauges)


def _ridge(readings: Floats, wanted: Floats, prior: Floats) -> Floats:
    pull = (_RIDGE * np.linalg.norm(readings, 2)) ** 2 * np.eye(readings.shape[1])
    change = np.linalg.solve(readings.T @ readings + pull, readings.T @ (wanted - readings @ prior))
    return np.asarray(prior + change)


def _with_flex(linear: Calibration, marks: Placements, cop: bool, mass: bool) -> Calibration:
    """The calibration with maps of flex for the CoP, the mass, both or neither."""
    errors = errors_of(linear, marks)
    read_m = errors.true_m + errors.offset_m
    maps = {}
    if cop:
        maps["flex_x_m"] = fit_flex_map(read_m, -errors.offset_m[:, 0])
        maps["flex_y_m"] = fit_flex_map(read_m, -errors.offset_m[:, 1])
    if mass:
        maps["flex_log_force"] = fit_flex_map(
            errors.true_m if cop else read_m, -np.log1p(errors.mass_pct.clip(-90) / 100)
        )
    return linear.model_copy(update=maps)
