from datetime import UTC, datetime, timedelta

import pytest

from controller.deck.store import CHECK_LOG, CalibrationStore
from controller.service.check_log import Logged, LoggedCheck, log_check, logged_checks, trend_chart
from controller.service.daily_check import Quantity

FIRST_DAY = datetime(2026, 3, 1, 8, tzinfo=UTC)


def check(day, value, limit=1.0):
    found = Logged(value=value, limit=limit)
    findings = {Quantity.MASS: found, Quantity.NOISE: found}
    when = FIRST_DAY + timedelta(day)
    return LoggedCheck(when=when, mass_kg=20, passed=found.ok, findings=findings)


def test_a_line_torn_by_a_power_cut_costs_no_other_check(tmp_path):
    store = CalibrationStore(tmp_path / "calibrations")
    assert logged_checks(store) == []
    log_check(store, check(0, 0.1))
    log_check(store, check(1, 0.2))
    path = store.folder / CHECK_LOG
    path.write_bytes(path.read_bytes()[:-20])
    log_check(store, check(2, 0.3))
    assert logged_checks(store) == [check(0, 0.1), check(2, 0.3)]


def test_the_trend_shows_each_check_against_the_limit_of_its_day():
    chart = trend_chart([check(0, 0.4), check(1, -3.0), check(2, 0.5, limit=2)], Quantity.MASS)
    measured, upper, lower = (curve.points for curve in chart.curves)
    assert measured[:, 1].tolist() == [0.4, -3.0, 0.5]
    assert measured[0, 0] == FIRST_DAY.timestamp()
    assert upper[:, 1].tolist() == (-lower[:, 1]).tolist() == [1, 1, 1, 1, 2, 2]
    assert measured[1, 0] < upper[4, 0] < measured[2, 0]
    assert chart.bounds()[2:] == pytest.approx((-3.45, 3.45))


def test_the_trend_keeps_to_the_latest_checks_and_noise_has_one_limit():
    chart = trend_chart([check(day, day / 100) for day in range(100)], Quantity.NOISE)
    measured, _ = chart.curves
    assert (len(measured.points), measured.points[0, 1]) == (60, 0.4)
    assert trend_chart([check(0, 0.1)], Quantity.ZERO).empty
