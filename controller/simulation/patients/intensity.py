"""The simulated patient of intensity training, with a therapist who sets the belt as cued."""

from collections.abc import Iterator
from dataclasses import replace

from controller.exercises.guided import Stage
from controller.exercises.walking.intensity import Intensity, Part
from controller.exercises.walking.zone import EXERTIONS, Standing
from controller.simulation.patients.base import RESTING_BPM, SimulatedPatient
from controller.simulation.person import Motion

_USUAL_RISE_BPM, _RESERVE_BPM, _HEART_LAG_S = 30.0, 87.0, 12.0
_BURST_PACE, _MOST_PACE = 1.5, 1.7
_PACE_A_SECOND = {
    Part.WARM_UP: 0.008,
    Standing.BELOW: 0.006,
    Standing.ABOVE: -0.01,
    Part.COOL_DOWN: -0.02,
}
_MOST_WARM_UP_PACE = 1.3
_RATES_EVERY_S = 15.0


class ExertingPatient(SimulatedPatient):
    """A patient whose heart rate follows the square of their pace, with a lag."""

    does = (Intensity,)
    _pace, _acted_s, _rated_s = 1.0, 0.0, 0.0

    def act(self, task: Intensity) -> Iterator[Motion]:
        passed_s = self.person.time_s - self._acted_s
        self._acted_s = self.person.time_s
        if task.stage is Stage.RUNNING:
            self._follow(task, passed_s)
        pace = 1 + self.effort * (self._pace - 1)
        settled_bpm = RESTING_BPM + _USUAL_RISE_BPM * pace**2
        self.heart_bpm += (settled_bpm - self.heart_bpm) * min(1, passed_s / _HEART_LAG_S)
        if task.bpm is None and task.run_s - self._rated_s >= _RATES_EVERY_S:
            self._rated_s = task.run_s
            rating = round(8 + 10 * (self.heart_bpm - RESTING_BPM) / _RESERVE_BPM)
            self.touches.append(("rated_exertion", min(rating, EXERTIONS[-1])))
        return self.take_step(replace(self.gait, speed_m_s=pace * self.gait.speed_m_s))

    def _follow(self, task: Intensity, passed_s: float) -> None:
        """Change the pace, as a multiple of the usual speed, in the way that the cue asks."""
        if task.asked is Part.BURST:
            self._pace = _BURST_PACE
        elif task.asked is Part.RECOVERY:
            self._pace = 1.0
        elif task.asked in _PACE_A_SECOND:
            most = _MOST_WARM_UP_PACE if task.asked is Part.WARM_UP else _MOST_PACE
            self._pace = min(max(self._pace + _PACE_A_SECOND[task.asked] * passed_s, 1), most)
