"""Five times the bus's rate, while the kiosk draws and exports one episode over and over."""

import tempfile
import threading
from pathlib import Path

from benchmarks import scenes
from benchmarks.desktop import Platform, animate, kiosk, qt, samples_received
from benchmarks.figures import Figure
from controller.base.jobs import Job, Progress
from controller.exports.exporter import Exporter
from tests.helpers import record

SPEED, WALK_S = 5, 150


def measure(folder: Path) -> list[Figure]:
    record(folder / "data", seconds=30)
    scene, over = scenes.walk(WALK_S), threading.Event()
    with qt(folder), kiosk(folder) as window:

        def export(_: Progress) -> int:
            exports = 0
            while not over.is_set():
                with tempfile.TemporaryDirectory() as target:
                    Exporter(window.site.records.store, "A4", False).episode(1, Path(target))
                exports += 1
            return exports

        platform = Platform(window, folder, scene, SPEED)
        window.start("dynamic")
        job, duration_s = Job(export), scene.times_s[-1] / SPEED + 1
        platform.play()
        drawn = animate(window.tick, duration_s)
        over.set()
        exports = job.result()
        window.tick()
        platform.stop()
        samples = scene.count_samples()
        lost = samples - samples_received(window)
    measured = (
        f"{lost} of {samples:,} frames lost, with {exports} exports"
        f" and {len(drawn) / duration_s:.0f} frames/s drawn"
    )
    return [Figure("Five times the rate", measured, "None lost", lost == 0)]
