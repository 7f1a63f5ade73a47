import json
import os
import signal
import socket
import subprocess
import sys

import pytest
from PyQt5.QtGui import QImage

from gui import theme

KIOSK = [sys.executable, "-c", "import sys, gui.main; sys.exit(gui.main.main())"]


def run(*args, **environment):
    env = os.environ | environment
    return subprocess.run(
        [*KIOSK, *map(str, args)], env=env, capture_output=True, text=True, timeout=120
    )


def test_the_demo_quits_on_time_and_saves_its_last_frame(tmp_path):
    done = run(
        "--demo",
        "--data-dir",
        tmp_path,
        "--exercise",
        "static",
        "--seconds",
        0.5,
        "--screenshot",
        tmp_path / "a.png",
    )
    assert (done.returncode, done.stderr) == (0, "")
    picture = QImage(str(tmp_path / "a.png"))
    assert (picture.width(), picture.height()) == (1280, 800)
    assert picture.pixelColor(1262, 20).name() == theme.ACCENT  # the Finish button


def test_a_display_that_qt_cannot_open_falls_back_on_the_terminal(tmp_path):
    done = run("--demo", "--data-dir", tmp_path, "--seconds", 0.5, QT_QPA_PLATFORM="nosuchplatform")
    assert done.returncode == 0
    assert "Running in the terminal, because Qt cannot open a window" in done.stdout


@pytest.mark.parametrize("demo", [True, False], ids=["demo", "no adapter"])
def test_systemd_hears_ready_and_watchdog_and_sigterm_saves(tmp_path, treadlab, demo):
    pytest.importorskip(
        "systemd.daemon", reason="install python3-systemd, or libsystemd-dev and .[systemd]"
    )
    (tmp_path / "station.yaml").write_text("bus: {channel: nosuchcan7}")
    args = ["--exercise", "dynamic", "--data-dir", tmp_path, "--config", tmp_path / "station.yaml"]
    if demo:
        args.append("--demo")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "n"))
        systemd.settimeout(100)
        env = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "n"), "PATH": ""}  # no timedatectl
        with subprocess.Popen([*KIOSK, *map(str, args)], env=env) as kiosk:
            try:
                heard = [systemd.recv(999).decode() for _ in range(3)]
            finally:
                kiosk.send_signal(signal.SIGTERM)
            while heard[-1] != "STOPPING=1":
                heard.append(systemd.recv(999).decode())
    assert kiosk.returncode == 0
    assert heard[0] == "READY=1"
    status = "Platform ready; dynamic: 0 steps" if demo else "The CAN adapter (nosuchcan7)"
    assert heard[2].startswith(f"WATCHDOG=1\nSTATUS={status}")
    [episode] = json.loads(treadlab("episodes", "--json", "--data-dir", tmp_path)[1])
    assert episode["interrupted"] is False


def test_the_kiosk_starts_without_its_slowest_imports():
    check = "import sys, gui.app, gui.main; print({'scipy.signal', 'reportlab'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"
