"""What a reader must know before trusting an episode's figures."""

from collections.abc import Sequence

from controller.base.text import Text
from controller.bus.faults import Gap, name_gauges
from controller.deck.calibration import Calibration
from controller.deck.loads import GRAVITY_M_S2
from controller.deck.zero import NOTABLE_N, TOO_FAR_N, Doubts

_MOST_LISTED = 20
_TOGETHER_S = 0.1

# A stored result holds only a warning's template, so each kind is known by how that begins.
STOPPED_EARLY = "It was ended before its time", "Stopped after {done"
_GRAVEST = (
    ("The heart rate was at or over the limit", "The load left the deck"),
    ("{trial}: {ending} after", "{trial}: repeated after"),
    ("This episode was interrupted",),
    ("This episode's file is missing", "Part of this episode's file", "The stored result was"),
    STOPPED_EARLY,
    ("This station is uncalibrated", "The deck failed its last", "The zero has moved"),
)
_SLIGHTEST = "It was paused", "A spectrum needs", "The speed had several sources"


def gravest_first(warnings: Sequence[Text]) -> list[Text]:
    """Sort warnings: danger to the patient, then a partial episode, then skewed figures."""

    def rank(warning: Text) -> int:
        for place, beginnings in enumerate(_GRAVEST):
            if warning.template.startswith(beginnings):
                return place
        if warning.template.startswith(_SLIGHTEST):
            return len(_GRAVEST) + 1
        return len(_GRAVEST)

    return sorted(warnings, key=rank)


def calibration_warnings(calibration: Calibration | None, failed_check: bool = False) -> list[Text]:
    warnings = [Text("The deck failed its last daily check.")] if failed_check else []
    if calibration is None:
        warnings.append(
            Text("This station is uncalibrated: lengths, positions and mass may be far off.")
        )
    elif calibration.accuracy and calibration.accuracy.rough:
        warnings.append(
            Text(
                "The calibration is rough: off by {mm:.0f} mm and {pct:.0f} % of the mass.",
                mm=calibration.accuracy.cop_error_mm,
                pct=calibration.accuracy.mass_error_pct,
            )
        )
    return warnings


def zero_warnings(doubts: Doubts) -> list[Text]:
    """A warning for each doubt about the zero that is large enough to matter."""
    lay_there = Text(
        "The deck read {mass:.1f} kg with nobody on it, which is counted in the mass and forces."
        " Clear the deck, and press Tare if the reading stays.",
        mass=doubts.object_n / GRAVITY_M_S2,
    )
    changed = Text(
        "With nobody on it, the deck read {mass:+.1f} kg afterwards compared with before. Mass and"
        " forces may be off by that much.",
        mass=doubts.left_n / GRAVITY_M_S2,
    )
    assumed = Text(
        "A steady {mass:.1f} kg with nobody on the deck was taken for drift and left out. If it was"
        " an object that was later taken off, mass and forces are too low.",
        mass=doubts.assumed_n / GRAVITY_M_S2,
    )
    moved = Text(
        "The zero has moved by {mass:.0f} kg, too far to trust. Clear the deck and press Tare. If"
        " it happens again, tell the technician.",
        mass=doubts.moved_n / GRAVITY_M_S2,
    )
    old = Text(
        "The zero was old, so mass and forces may be off. Leave the deck empty for five seconds"
        " before measuring."
    )
    cases = (
        (lay_there, doubts.object_n >= NOTABLE_N),
        (changed, abs(doubts.left_n) >= NOTABLE_N),
        (assumed, doubts.assumed_n >= NOTABLE_N),
        (moved, doubts.moved_n >= TOO_FAR_N),
        (old, doubts.old),
    )
    return [warning for warning, applies in cases if applies]


class GapLog:
    """Counts every gap, and keeps the first ones to name."""

    def __init__(self) -> None:
        self._outages: list[list[Gap]] = []
        self._unlisted = 0

    def add(self, gap: Gap) -> None:
        """Note a gap. Gaps of several gauges with one cause and time count as one outage."""
        for outage in self._outages:
            first = outage[0]
            apart_s = max(abs(first.start_s - gap.start_s), abs(first.stop_s - gap.stop_s))
            if first.cause is gap.cause and apart_s < _TOGETHER_S:
                outage.append(gap)
                return
        if len(self._outages) < _MOST_LISTED:
            self._outages.append([gap])
        else:
            self._unlisted += 1

    def warnings(self) -> list[Text]:
        texts = [_outage(gaps) for gaps in sorted(self._outages, key=lambda o: o[0].start_s)]
        if self._unlisted:
            texts.append(Text("{n} more gaps were left out.", n=self._unlisted))
        return texts


def _outage(gaps: list[Gap]) -> Text:
    span = {"start": min(g.start_s for g in gaps), "stop": max(g.stop_s for g in gaps)}
    if gauges := [gap.gauge for gap in gaps if gap.gauge]:
        return Text(
            "Gap from {start:.2f} s to {stop:.2f} s, left out: {gauges} {state}.",
            gauges=name_gauges(gauges),
            state=gaps[0].cause.state,
            **span,
        )
    return Text("Gap from {start:.2f} s to {stop:.2f} s, left out: no samples.", **span)


def absence_warnings(absences_s: Sequence[tuple[float, float | None]]) -> list[Text]:
    texts = [_absence(*span_s) for span_s in absences_s[:_MOST_LISTED]]
    more = len(absences_s) - len(texts)
    if more:
        texts.append(Text("The load left the deck {n} more times.", n=more))
    return texts


def _absence(start_s: float, stop_s: float | None) -> Text:
    if stop_s is None:
        return Text(
            "The load left the deck at {start:.1f} s (a step off or a fall).", start=start_s
        )
    return Text(
        "The load left the deck from {start:.1f} s to {stop:.1f} s (a step off or a fall).",
        start=start_s,
        stop=stop_s,
    )
