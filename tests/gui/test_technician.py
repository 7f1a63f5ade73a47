import pytest

from controller.simulator_settings import Fault

PIN = "1", "2", "3", "4", "OK"


def test_calibrating_by_touch_with_an_interruption_then_rolling_back(open_kiosk):
    kiosk = open_kiosk(size=(800, 480))
    first = kiosk.station.calibration
    kiosk.tap("Technician", "9", "OK")
    assert "Wrong PIN." in kiosk.text
    kiosk.tap(*PIN, "Calibrate", "11 marks", "4", "0", "OK", "Tare")
    kiosk.wait_for("Put 40 kg on mark 4.", 15)
    assert kiosk.layout_faults() == []
    kiosk.tap("Back", "Calibrate")
    assert "3 of 11 marks were captured with 40 kg." in kiosk.text
    kiosk.wait(1)
    kiosk.tap("Resume", "Tare")
    kiosk.wait_for("11 of 11", 35)
    kiosk.finish_work()
    kiosk.tap("Repeat a mark", "2", "OK")
    assert "Mark 2" in kiosk.text
    kiosk.wait_for("11 of 11", 5)
    kiosk.finish_work()
    assert "not used" in kiosk.text
    assert float(kiosk.window.current.new.position.text().split()[0]) < 1
    assert kiosk.layout_faults() == []
    kiosk.tap("Accept")
    store = kiosk.site.calibrations
    assert kiosk.station.calibration == store.read(2) == store.in_use() != first
    assert store.draft() is None
    assert store.read(2).format == 2
    assert dict(enumerate(store.read(2).empty_counts, 1)) == kiosk.station.node_zeros.counts

    kiosk.tap("Calibrations")
    assert kiosk.layout_faults() == []
    kiosk.tap("1 ", "Use it")
    assert kiosk.station.calibration == store.in_use() == first
    assert store.numbers() == [2, 1]


def test_a_deck_that_reads_loaded_is_tared_on_the_technicians_word(open_kiosk):
    kiosk = open_kiosk(size=(800, 480), zero_offset_n=300)
    kiosk.tap("Technician", *PIN, "Calibrate", "11 marks", "4", "0", "OK")
    assert "The deck is empty" not in kiosk.text
    kiosk.tap("Tare")
    kiosk.wait_for("someone or something is on the deck", 2)
    assert kiosk.layout_faults() == []
    kiosk.tap("The deck is empty", "Tare")
    kiosk.wait_for("Mark 1", 3)


def test_swapped_gauges_are_named_and_nothing_is_accepted(open_kiosk):
    kiosk = open_kiosk(size=(800, 480), faults=[{"kind": "swapped", "gauge": 3}])
    kiosk.tap("Technician", *PIN, "Calibrate", "11 marks", "4", "0", "OK", "Tare")
    while "11 of 11" not in kiosk.text:
        assert kiosk.wait(40, lambda: "11 of 11" in kiosk.text or "Capture anyway" in kiosk.text)
        if "Capture anyway" in kiosk.text:
            kiosk.tap("Capture anyway")
    kiosk.finish_work()
    assert "gauge 3 (middle left) responds as middle right" in kiosk.text
    assert "Accept" not in kiosk.text
    assert kiosk.layout_faults() == []
    kiosk.tap("Discard", "Discard")
    assert (kiosk.site.calibrations.draft(), kiosk.site.calibrations.numbers()) == (None, [1])


def test_a_failed_daily_check_is_on_every_result(open_kiosk):
    kiosk = open_kiosk(size=(800, 480), noise_n=0.5)
    kiosk.tap("Technician", *PIN, "Daily check", "2", "0", "OK")
    kiosk.wait_for("Failed.", 60)
    assert kiosk.text.count("Pass") == 4
    assert "check that gauge's cable" in kiosk.text
    assert kiosk.layout_faults() == []
    noise = kiosk.window.current.table.cells[2, 1].text()
    kiosk.tap("Back", "Check log", "Noise")
    assert "Checks: 1. Failed: 1." in kiosk.text
    _, dots = kiosk.window.current.chart.items[0]
    assert dots.getData()[1] == pytest.approx([float(noise)], abs=0.005)
    kiosk.tap("Table")
    assert f"{noise} !" in kiosk.text
    assert kiosk.layout_faults() == []
    kiosk.tap("20")
    assert f"Noise (N): {noise}, limit 0.25" in kiosk.text
    kiosk.tap("OK", "Back", "Back", "Menu")
    assert "Platform needs attention" in kiosk.text
    kiosk.tap("Standing", "Finish")
    assert kiosk.window.current.warnings.lines[0] == "The deck failed its last daily check."


def test_eleven_marks_on_a_flexing_deck_are_not_flattered(open_kiosk):
    kiosk = open_kiosk(size=(800, 480), flex=0.5)
    kiosk.tap("Technician", *PIN, "Calibrate", "11 marks", "4", "0", "OK", "Tare")
    kiosk.wait_for("11 of 11", 45)
    kiosk.finish_work()
    assert "The same as the calibration in use. Expect the daily check to fail." in kiosk.text
    assert "Calibrate on the 33 marks" in kiosk.text
    new_mm, old_mm = (
        float(errors.position.text().split()[0])
        for errors in (kiosk.window.current.new, kiosk.window.current.in_use)
    )
    assert old_mm == pytest.approx(new_mm, rel=0.02)
    assert kiosk.layout_faults() == []
    kiosk.tap("Accept", "Diagnostics")
    assert "too poor for the daily check" in kiosk.text
    assert kiosk.layout_faults() == []
    kiosk.tap("Back", "Menu")
    assert "Platform needs attention" in kiosk.text


def test_ringing_and_noise_are_measured_by_touch_and_kept(open_kiosk):
    kiosk = open_kiosk(size=(800, 480), ringing_hz=10, roller_n=3, motor_n=4)
    kiosk.tap("Technician", *PIN, "Diagnostics")
    assert kiosk.text.count("– (not measured yet)") == 2
    kiosk.tap("Ringing and noise", "Measure ringing")
    kiosk.wait_for("The ringing is measured.", 10)
    kiosk.tap("Measure noise")
    kiosk.wait_for("Stop the belt.", 25)
    screen = kiosk.window.current
    figures = [float(p.figure.text().split()[0]) for p in (screen.ringing, screen.belt_noise)]
    assert figures == pytest.approx([10, 5], rel=0.1)
    assert "distorts peak force" in kiosk.text
    assert kiosk.layout_faults() == []
    kiosk.tap("Back")
    assert f"Problem. Deck ringing: {figures[0]} Hz" in kiosk.text
    assert f"\nBelt noise: {figures[1]} N" in kiosk.text
    assert kiosk.layout_faults() == []
    kiosk.tap("Back")
    assert "Daily check" in kiosk.text


def test_diagnostics_are_live_and_lock_when_idle(open_kiosk, size):
    kiosk = open_kiosk(size=size)
    kiosk.tap("Technician", *PIN, "Diagnostics")
    kiosk.station.platform.faults.append(Fault(kind="silent", gauge=6))
    kiosk.wait_for("Gauge 6 (rear right) is silent", 1)
    cells = kiosk.window.current.table.cells
    assert (float(cells[1, 2].text()), cells[6, 2].text()) == (pytest.approx(330, rel=0.025), "–")
    assert kiosk.layout_faults() == []
    kiosk.clock.now_s += 170
    kiosk.tap("Back")
    kiosk.clock.now_s += 170
    kiosk.wait(0.1)
    assert "Daily check" in kiosk.text
    kiosk.clock.now_s += 20
    kiosk.wait_for("Choose an exercise", 0.1)


def test_the_template_is_saved(open_kiosk):
    kiosk = open_kiosk()
    kiosk.tap("Technician", *PIN, "Save the template", "33 marks")
    kiosk.finish_work()
    [path] = kiosk.site.export_folder().iterdir()
    assert str(path) in kiosk.text
    assert path.read_bytes().startswith(b"%PDF")


def test_a_new_station_is_uncalibrated_and_asks_for_a_pin_and_a_stick(open_kiosk):
    kiosk = open_kiosk(demo=False)
    assert "Uncalibrated" in kiosk.text
    kiosk.tap("Technician", "1", "OK", "5", "5", "5", "5", "OK", *PIN)
    assert "did not match" in kiosk.text
    kiosk.tap(*PIN * 4, "Save the template", "11 marks")
    assert "No USB stick" in kiosk.text
    assert kiosk.site.technician_pin.refusal("1234") is None
