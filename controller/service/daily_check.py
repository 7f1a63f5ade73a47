"""A minute's check with a known mass: half on the empty deck, and half loaded."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple

import numpy as np

from controller.base.text import Text
from controller.bus.assembler import Batch
from controller.bus.faults import name_gauges
from controller.deck.calibration import Calibration
from controller.deck.check_limits import check_limits, check_spot_m, expected_failure, remedy
from controller.deck.loads import FORCE_FLOOR_N, GRAVITY_M_S2
from controller.dsp.grid import RATE_HZ, Floats, samples
from controller.service.steady import SteadyWatch
from controller.station.station import KnownLoad, Station

_PART = samples(25.0)
_MOST_NOISE_N = 0.25
_MOST_DRIFT_N_MIN = 2.0
_MOST_ZERO_KG = 0.5


class Stage(Enum):
    EMPTY = auto()
    LOADED = auto()
    DONE = auto()


class Quantity(StrEnum):
    """What a check measures. The values are the keys in its log."""

    ZERO = "zero_kg"
    NOISE = "noise_n"
    DRIFT = "drift_n_min"
    MASS = "mass_error_pct"
    POSITION = "position_error_mm"


class About(NamedTuple):
    name: Text
    heading: Text
    decimals: int
    signed: bool


QUANTITIES = {
    Quantity.ZERO: About(Text("Zero"), Text("Zero (kg)"), 2, signed=True),
    Quantity.NOISE: About(Text("Noise"), Text("Noise (N)"), 2, signed=False),
    Quantity.DRIFT: About(Text("Drift"), Text("Drift (N/min)"), 2, signed=True),
    Quantity.MASS: About(Text("Mass"), Text("Mass error (%)"), 2, signed=True),
    Quantity.POSITION: About(Text("Position"), Text("Position error (mm)"), 1, signed=False),
}


@dataclass(frozen=True)
class Finding:
    quantity: Quantity
    name: Text
    value: float
    limit: float
    remedy: Text
    """What to do if it is beyond its limit."""

    @property
    def ok(self) -> bool:
        return abs(self.value) <= self.limit


class DailyCheck:
    """A station's `Procedure`. It does not tare, so that it also tests the zero in use."""

    def __init__(self, station: Station, mass_kg: float) -> None:
        self.stage, self.mass_kg = Stage.EMPTY, mass_kg
        self.findings: list[Finding] = []
        self._calibration = station.calibration or Calibration.nominal(station.geometry)
        self._spot_m, self._misreading = check_spot_m(station.geometry), _if_misread(station)
        self._watch = SteadyWatch(self._calibration)
        self._counts: list[Floats] = []
        self._stop: int | None = None
        self._zero = np.zeros(6)

    @property
    def load(self) -> KnownLoad | None:
        return KnownLoad(self.mass_kg, *self._spot_m) if self.stage is Stage.LOADED else None

    @property
    def passed(self) -> bool:
        return self.stage is Stage.DONE and all(finding.ok for finding in self.findings)

    @property
    def advice(self) -> list[Text]:
        """The remedy for each finding that has failed so far, once."""
        return list(dict.fromkeys(found.remedy for found in self.findings if not found.ok))

    @property
    def share_done(self) -> float:
        halves_done = list(Stage).index(self.stage)
        return (halves_done + sum(map(len, self._counts)) / _PART) / 2

    @property
    def prompt(self) -> Text:
        if self.stage is Stage.EMPTY:
            return Text("Keep the deck empty and the belt stopped.")
        if self.stage is Stage.DONE:
            if self.passed:
                return Text("Passed.")
            return Text("Failed. Results will carry a warning.")
        if self._counts:
            return Text("Hold still.")
        return Text("Put {mass:g} kg on the centre of the deck.", mass=self.mass_kg)

    def feed(self, batch: Batch) -> None:
        """A gap or a disturbance starts the present half again."""
        if self.stage is Stage.DONE or not batch.counts:
            return
        self._watch.feed(batch)
        for block in batch.counts:
            if block.start != self._stop:
                self._counts = []
            self._counts.append(block.values)
            self._stop = block.stop
        loaded = self._watch.loads()[:, 0] >= FORCE_FLOOR_N
        if self.stage is Stage.EMPTY:
            undisturbed = not loaded.any()
        else:
            begun = len(self._counts) > len(batch.counts)
            undisturbed = bool(loaded.all()) and (begun or self._watch.steady_counts() is not None)
        if not undisturbed:
            self._counts = []
        elif sum(map(len, self._counts)) >= _PART:
            counts, self._counts = np.concatenate(self._counts), []
            if self.stage is Stage.EMPTY:
                self.findings, self.stage = self._empty(counts), Stage.LOADED
            else:
                self.findings, self.stage = self.findings + self._loaded(counts), Stage.DONE

    def _empty(self, counts: Floats) -> list[Finding]:
        self._zero = counts[-RATE_HZ:].mean(axis=0)
        gauges_n = counts * [gauge.n_per_count for gauge in self._calibration.gauges]
        minutes = np.arange(len(counts)) / RATE_HZ / 60
        slopes_n_min, starts_n = np.polyfit(minutes, gauges_n, 1)
        noise_n = (gauges_n - starts_n - np.outer(minutes, slopes_n_min)).std(axis=0)
        noisiest, drifting = int(noise_n.argmax()), int(np.abs(slopes_n_min).argmax())
        return [
            Finding(
                Quantity.ZERO,
                Text("Zero (kg)"),
                gauges_n.sum(1).mean() / GRAVITY_M_S2,
                _MOST_ZERO_KG,
                Text("Clear the deck, press Tare on the menu, and repeat the check."),
            ),
            Finding(
                Quantity.NOISE,
                Text("Noise floor (N), worst at {gauge}", gauge=name_gauges([noisiest + 1])),
                noise_n[noisiest],
                _MOST_NOISE_N,
                Text(
                    "Stop the belt and any machine nearby. If the noise stays, check that gauge's"
                    " cable."
                ),
            ),
            Finding(
                Quantity.DRIFT,
                Text("Drift (N/min), worst at {gauge}", gauge=name_gauges([drifting + 1])),
                slopes_n_min[drifting],
                _MOST_DRIFT_N_MIN,
                Text(
                    "Let the platform warm up for 15 minutes, and check that nothing rubs on the"
                    " deck."
                ),
            ),
        ]

    def _loaded(self, counts: Floats) -> list[Finding]:
        loads = self._calibration.loads(counts - self._zero).mean(axis=0)
        limits = check_limits(self._calibration)
        return [
            Finding(
                Quantity.MASS,
                Text("Mass error (%)"),
                100 * (loads[0] / GRAVITY_M_S2 / self.mass_kg - 1),
                limits.mass_error_pct,
                self._misreading,
            ),
            Finding(
                Quantity.POSITION,
                Text("Position error (mm)"),
                1e3 * float(np.linalg.norm(loads[1:] / loads[0] - self._spot_m)),
                limits.cop_error_mm,
                self._misreading,
            ),
        ]


def _if_misread(station: Station) -> Text:
    """The remedy for a wrong mass or position, which depends on whether the deck has changed."""
    calibration = station.calibration
    if calibration is None:
        return Text("This station is uncalibrated. Calibrate it.")
    if expected_failure(calibration, station.geometry):
        return remedy(calibration, station.geometry)
    if calibration.corrects_flex:
        return Text(
            "Check the mass and its place, and repeat with a compact weight. If it fails again, the"
            " deck has changed: calibrate on the 33 marks."
        )
    return Text(
        "Check the mass and its place, and repeat. If it fails again, the deck has changed:"
        " calibrate it."
    )
