"""The listener's own process, on a stand-in for a CAN socket."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from controller.bus import paced, protocol, relay
from controller.bus.link import BusSettings, ThreadLink
from controller.bus.packing import pack_frames, unpack_frames
from tests.socket_bus import SocketBus, listen


def frames(link, count):
    """As many as come within half a minute."""
    got, deadline_s = [], time.monotonic() + 30
    while len(got) < count and time.monotonic() < deadline_s:
        got += unpack_frames(link.receive(time.monotonic()))
    return got


def until(link, holds):
    deadline_s = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline_s
        link.receive(time.monotonic())


@pytest.fixture
def wire(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    with listen("bus") as server:
        server.settimeout(30)
        link = relay.ProcessLink(BusSettings(channel="bus"), SocketBus)
        link.receive(0)
        yield link, server
        link.close()


def test_frames_cross_whole_and_in_order_both_ways(wire):
    link, server = wire
    sent = [protocol.encode_sample(1 + n % 6, -n, n, 0, 1.7e9 + n / 2000) for n in range(2000)]
    sent[5].is_error_frame = sent[6].is_extended_id = True
    with server.accept()[0] as platform:
        for frame in sent:  # far more than the socket holds, while nobody calls `receive`
            platform.send(pack_frames([frame]))
        assert pack_frames(frames(link, len(sent))) == pack_frames(sent)
        assert link.send(tare := protocol.encode("Tare", Token=7, SpreadLimit=9))
        assert platform.recv(64) == pack_frames([tare])
    until(link, lambda: link.error)
    assert not link.send(tare)


@pytest.mark.parametrize("mishap", [signal.SIGKILL, signal.SIGSTOP])
def test_a_dead_or_frozen_listener_is_named_and_replaced(wire, mishap, monkeypatch):
    link, server = wire
    with server.accept()[0], monkeypatch.context() as patch:
        patch.setattr(relay, "_PATIENCE_S", 0.1)
        os.kill(old := link.pid, mishap)
        until(link, lambda: link.error == "the listener has stopped")
    until(link, lambda: link.error is None)
    with server.accept()[0] as platform:
        platform.send(pack_frames([protocol.encode_sample(1, 5, 0, 0, 0.0)]))
        assert len(frames(link, 1)) == 1
    with pytest.raises(ProcessLookupError):
        os.kill(old, 0)


def test_it_outlasts_the_sigterm_that_systemd_sends_to_the_whole_service(wire):
    link, server = wire
    with server.accept()[0] as platform:
        os.kill(pid := link.pid, signal.SIGTERM)
        platform.send(pack_frames([protocol.encode_sample(1, 5, 0, 0, 0.0)]))
        assert (len(frames(link, 1)), link.pid, link.error) == (1, pid, None)


def test_it_ends_quietly_with_a_parent_that_is_killed():
    parent = (
        "import os; from controller.bus.relay import *;"
        "link = ProcessLink(BusSettings(channel='none9')); os.kill(os.getpid(), 9)"
    )
    # This returns only when every process has let go of the output.
    done = subprocess.run([sys.executable, "-c", parent], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (-9, b"")


def test_a_resting_listener_still_hands_over_every_frame_that_has_arrived(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(paced, "_LONGEST_CATCH_UP_S", 30)
    pacer = paced.Pacer(SocketBus)
    pacer.rest_s = 30
    link = ThreadLink(BusSettings(channel="bus"), pacer.open)
    with listen("bus") as server:
        link.receive(0)
        with server.accept()[0] as platform:
            for count in (1, 66, 0, 3):
                sent = [
                    pack_frames([protocol.encode_sample(1, 5, n, 0, 0.0)]) for n in range(count)
                ]
                for frame in sent:
                    platform.send(frame)
                pacer.catch_up()
                assert link.receive(0) == b"".join(sent)
            pacer.rest_s = 0.01
            pacer.catch_up()  # which ends the long rest
            link.close()


def test_rests_are_long_on_a_usual_bus_and_short_on_a_crowded_one():
    pacer = paced.Pacer(SocketBus)
    for frames_a_second, least_s, most_s in ((2000, 0.034, 0.042), (10_000, 0.005, 0.011)):
        for _ in range(50):
            pacer._requests.put(threading.Event())  # so that it does not sleep
            pacer.rest(round(frames_a_second * pacer.rest_s))
        assert least_s <= pacer.rest_s <= most_s
