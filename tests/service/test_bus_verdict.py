"""Diagnostics tells a badly terminated bus from a silent one."""

import can
import pytest

from controller.bus import protocol
from controller.bus.link import BusSettings, Link
from controller.bus.packing import pack_frames
from controller.deck.geometry import Geometry
from controller.service.diagnostics import station_lines
from controller.station.station import Station
from controller.station.tare import TareSettings
from tests.helpers import Clock

STUFFING_ERROR = {"arbitration_id": 0x88, "data": bytes.fromhex("0000040a00000000")}
NO_ACKNOWLEDGEMENT = {"arbitration_id": 0xA8, "data": bytes.fromhex("0000801900000000")}


class Wires(Link):
    """Carries six nodes' frames if they are `powered`, and the `error` with one round in five."""

    powered, error_frame, sequence = False, None, 0

    def receive(self, now_s):
        frames = []
        while (time_s := self.sequence / protocol.SAMPLE_RATE_HZ) < now_s:
            self.sequence += 1
            if self.powered:
                sample = protocol.SAMPLE.pack(self.sequence % 50, 0, self.sequence, 0)
                frames += [protocol.frame(i, sample, time_s) for i in protocol.SAMPLE_IDS.values()]
            if self.error_frame and self.sequence % 5 == 0:
                frames.append(can.Message(time_s, is_error_frame=True, **self.error_frame))
        return pack_frames(frames)

    def send(self, frame):
        return True

    def close(self):
        pass


@pytest.fixture
def look(tmp_path):
    """Gives the station's problem and the bus's line, after some time in the given state."""
    clock, wires = Clock(), Wires(BusSettings())
    station = Station(wires, Geometry(), None, TareSettings(), clock)

    def after(seconds, powered, error_frame=None):
        wires.powered, wires.error_frame = powered, error_frame
        clock.run(seconds, station.poll)
        return str(station.status.problem), station_lines(station, tmp_path).bus

    return after


@pytest.mark.parametrize("error_frame", [None, NO_ACKNOWLEDGEMENT])
def test_a_silent_bus_points_to_the_power(look, error_frame):
    problem, line = look(1, powered=False, error_frame=error_frame)
    assert problem.startswith("The platform is not connected")
    assert (line.ok, str(line.text)) == (False, "Bus can0: silent, with no damaged frames")
    assert "power" in str(line.advice)


def test_a_bus_that_carries_only_damage_points_to_the_terminators(look):
    problem, line = look(1, powered=False, error_frame=STUFFING_ERROR)
    assert problem.startswith("Only damaged frames arrive. Check the terminator")
    assert line.ok is False


def test_damage_among_good_frames_is_named_until_it_is_mended(look):
    problem, line = look(2, powered=True, error_frame=STUFFING_ERROR)
    assert (problem, line.ok) == ("None", False)
    assert str(line.text).endswith("bad termination?")
    _, line = look(6, powered=True)
    assert line.ok is True
    assert "132 error frames" in str(line.text)
