"""The belt is measured by laps, with the firmware's core in its node."""

import pytest

from controller.service.belt_laps import BeltLaps
from controller.simulation.scenes import empty_belt
from tests.firmware.board.emulator import Board
from tests.firmware.build import built
from tests.firmware.core import BELT, MAGNETS, Core
from tests.firmware.deck import Bench
from tests.firmware.frames import values

BELT_M, SPEED_M_S = 1.8, 1.2  # a lap is 1.5 s


@pytest.mark.parametrize(
    ("flashed_m", "before_m_s"), [(0, None), (0.2, 1.5)], ids=["default image", "wrong size"]
)
def test_laps_give_the_true_speed_without_a_reflash(library, flashed_m, before_m_s):
    with Bench(library) as bench:
        bench.deck._cores[BELT] = Core(library, BELT, roller=(flashed_m, MAGNETS))
        bench.deck.play([empty_belt(SPEED_M_S, 17), empty_belt(0.4, 2)])
        speeds = Speeds()
        bench.procedure = speeds
        bench.run(1)
        assert speeds.latest_m_s == before_m_s
        bench.procedure = laps = BeltLaps(bench.belt_sensor, BELT_M, bench._time)
        laps.tap()
        while laps.scale is None:
            assert laps.refusal is None
            bench.run(BELT_M / SPEED_M_S)
            laps.tap()
        bench.use_belt_scale(laps.scale)
        bench.procedure = speeds
        bench.run(2.5)
        assert speeds.latest_m_s == pytest.approx(0.4, rel=0.002)


class Speeds:
    load = latest_m_s = None

    def feed(self, batch):
        if batch.belt:
            self.latest_m_s = batch.belt[-1].speed_m_s


def test_the_default_image_times_a_roller_with_four_uneven_magnets(tmp_path):
    board = Board((built("all", tmp_path) / "node.bin").read_bytes(), BELT)
    turns = [turn + at for turn in range(4) for at in (0.1, 0.3, 0.6, 0.9)]
    board.pulses_us.extend(80_000 * turn for turn in turns)
    messages = board.run(0.31)
    assert set(values(messages, "name")) == {"RollerTurn"}
    assert values(messages, "Period") == pytest.approx([0] * 4 + [80_000] * 3, abs=2)
