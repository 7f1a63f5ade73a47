"""The heart rate from a chest strap during intensity training, and its record for the chart."""

from math import inf, isfinite, nan

from controller.base.text import Text
from controller.wearables.sensors.fitness import HOLDS_S

_ALARM_OUTLASTS_S = 15.0  # a strap that slips at the peak must not silence the alarm


class HeartLog:
    def __init__(self) -> None:
        self.lost: Text | None = None
        """Why the strap gives no rate just now, as its driver says."""
        self.chart_rows: list[tuple[float, float]] = []
        """Each time in the run and the rate then. A rate of NaN breaks the line at a gap."""
        self._latest_s, self._latest_bpm = -inf, 0.0

    @property
    def trouble(self) -> Text | None:
        """Why the strap gives no rate, if it has given one before."""
        return self.lost if self._latest_bpm else None

    @property
    def rates_bpm(self) -> list[float]:
        """Every rate of the run."""
        return [bpm for _, bpm in self.chart_rows if isfinite(bpm)]

    def bpm(self, now_s: float) -> float | None:
        """The latest rate, unless it is too old or the strap has been lost since."""
        if self.lost is None and now_s - self._latest_s <= HOLDS_S:
            return self._latest_bpm
        return None

    def has_reached(self, limit_bpm: float, now_s: float) -> bool:
        return self._latest_bpm >= limit_bpm and now_s - self._latest_s <= _ALARM_OUTLASTS_S

    def hear(self, bpm: float, now_s: float) -> None:
        self._latest_s, self._latest_bpm = now_s, bpm

    def record(self, bpm: float, run_s: float) -> None:
        """Keep a rate that came during the run."""
        if self.chart_rows and run_s - self.chart_rows[-1][0] > HOLDS_S:
            self.chart_rows.append((run_s, nan))
        self.chart_rows.append((run_s, bpm))
