import os
import select
import termios

import can.interfaces.slcan
import pytest

from controller.bus.link import BusSettings, open_bus


@pytest.mark.parametrize(
    ("settings", "speed"), [({}, termios.B115200), ({"serial_baud": 2_000_000}, termios.B2000000)]
)
def test_the_serial_line_runs_at_the_configured_speed(monkeypatch, settings, speed):
    monkeypatch.setattr(can.interfaces.slcan.time, "sleep", lambda _: None)
    adapter, port = os.openpty()
    with open_bus(BusSettings(interface="slcan", channel=os.ttyname(port), **settings)):
        assert termios.tcgetattr(port)[4:6] == [speed, speed]
        commands = b""
        while b"O\r" not in commands:  # the line hands over its bytes in pieces
            assert select.select([adapter], [], [], 10)[0], commands
            commands += os.read(adapter, 100)
        assert b"S6\r" in commands  # 500 kbit/s
    os.close(adapter)
    os.close(port)
