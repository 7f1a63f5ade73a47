import re

import numpy as np
import pytest


def doctor(treadlab, tmp_path, config):
    (tmp_path / "station.yaml").write_text(config)
    demo = ["--demo", "--data-dir", tmp_path] if config.startswith("simulator") else []
    return treadlab("doctor", "--seconds", 1.5, "--config", tmp_path / "station.yaml", *demo)[:2]


def test_the_doctor_on_a_sound_platform(treadlab, tmp_path):
    _, out = doctor(treadlab, tmp_path, "simulator: {noise_n: 0.2, gain_error: 0}")
    rows = re.findall(r"^\d \w+ \w+ +(\S+) +(\S+) +(\S+) +0 +0 +0 +0.0.0$", out, re.MULTILINE)
    assert np.array(rows, dtype=float).mean(axis=0) == pytest.approx(
        [0, 330, 0.2], rel=0.1, abs=0.05
    )
    assert len(rows) == 6
    assert "\n        Deck ringing: – (not measured yet)\n          Measure it on the touch" in out
    assert not [line for line in out.splitlines() if "PROBLEM" in line and "Disk" not in line]


def test_the_doctor_names_what_is_wrong(treadlab, tmp_path):
    faults = "[{kind: saturated, gauge: 2}, {kind: lost, gauge: 3}, {kind: error-frames}]"
    status, out = doctor(treadlab, tmp_path, f"simulator: {{faults: {faults}}}")
    assert status == 1
    assert "PROBLEM Gauge 2 (front right) is saturated" in out
    assert re.search(r"PROBLEM Bus simulator: [1-9]\d* error frames", out)
    assert re.search(r"^3 middle left +\S+ +\S+ +\S+ +[1-9]", out, re.MULTILINE)


def test_the_doctor_without_an_adapter(treadlab, tmp_path):
    status, out = doctor(treadlab, tmp_path, "bus: {channel: nosuchcan7}")
    assert status == 1
    assert "PROBLEM The CAN adapter (nosuchcan7) is not available" in out
    assert "PROBLEM Calibration: none" in out
