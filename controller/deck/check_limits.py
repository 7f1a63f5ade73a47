"""What the daily check allows a calibration to misread, and whether one is bound to fail it."""

import numpy as np

from controller.base.text import Text
from controller.deck.calibration import Accuracy, Calibration
from controller.deck.fit import errors_of
from controller.deck.geometry import Geometry
from controller.deck.points import Placements
from controller.dsp.grid import Floats

# Twice the calibration's own error, within these. Nobody stands on a mark to a millimetre.
_TIGHTEST = Accuracy(cop_error_mm=20, mass_error_pct=1)
_LOOSEST = Accuracy(cop_error_mm=30, mass_error_pct=5)
_SAFE_SHARE = 0.9  # of a limit; the day's placement and noise can add the rest
_AT_SPOT_M = 0.03


def check_spot_m(geometry: Geometry) -> Floats:
    """Where the daily check's mass goes: the deck's centre, which both templates mark."""
    return np.asarray(geometry.positions_m[[0, -1]].mean(axis=0))


def check_limits(calibration: Calibration) -> Accuracy:
    """The largest errors with which this calibration passes the daily check."""
    own = calibration.accuracy
    if own is None:
        return _TIGHTEST
    return Accuracy(
        cop_error_mm=min(max(_TIGHTEST.cop_error_mm, 2 * own.cop_error_mm), _LOOSEST.cop_error_mm),
        mass_error_pct=min(
            max(_TIGHTEST.mass_error_pct, 2 * own.mass_error_pct), _LOOSEST.mass_error_pct
        ),
    )


def error_at_spot(calibration: Calibration, geometry: Geometry) -> Accuracy | None:
    """How the calibration misreads its own points at the check's spot; None if it has none."""
    placements = Placements.of(calibration.points)
    at_spot = np.linalg.norm(placements.true_m - check_spot_m(geometry), axis=1) <= _AT_SPOT_M
    return errors_of(calibration, placements.where(at_spot)).mean if at_spot.any() else None


def expected_failure(calibration: Calibration, geometry: Geometry) -> Text | None:
    """Why the daily check should fail even on a deck that is just as it was calibrated."""
    error, limits = error_at_spot(calibration, geometry), check_limits(calibration)
    if error is None:
        return None
    if error.mass_error_pct > _SAFE_SHARE * limits.mass_error_pct:
        return Text(
            "This calibration misreads a mass at the centre by {error:.1f} %, and the daily check"
            " allows {limit:.1f} %.",
            error=error.mass_error_pct,
            limit=limits.mass_error_pct,
        )
    if error.cop_error_mm > _SAFE_SHARE * limits.cop_error_mm:
        return Text(
            "This calibration misplaces a mass at the centre by {error:.0f} mm, and the daily"
            " check allows {limit:.0f} mm.",
            error=error.cop_error_mm,
            limit=limits.cop_error_mm,
        )
    return None


def is_dense(calibration: Calibration, geometry: Geometry) -> bool:
    """Whether it was fitted on as many marks as the dense template has."""
    marks = {(round(point.x_mm, -1), round(point.y_mm, -1)) for point in calibration.points}
    return len(marks) >= len(geometry.template_m(dense=True))


def remedy(calibration: Calibration, geometry: Geometry) -> Text:
    """What to do about a calibration that is not good enough. Repeating it would not help."""
    if is_dense(calibration, geometry):
        return Text(
            "More marks will not help. Stiffen the deck, then calibrate with a compact weight."
        )
    return Text("Calibrate on the 33 marks: fewer cannot follow this deck's flex.")
