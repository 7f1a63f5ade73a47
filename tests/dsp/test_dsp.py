import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from controller.dsp.buffers import History, Sketch
from controller.dsp.fir import Lowpass, kaiser_taps
from controller.dsp.peaks import RiseFinder, corner
from controller.dsp.resample import Resampler, Track
from tests.helpers import chunks

SIZES = st.lists(st.integers(1, 300), min_size=1, max_size=6)
NOISE = np.random.default_rng(0).normal(size=(700, 2))


def filtered(values, sizes=(1000,)):
    lowpass = Lowpass(kaiser_taps(5, 7))
    return np.concatenate([*(lowpass.push(p) for _, p in chunks(values, sizes)), lowpass.flush()])


def test_a_slow_wave_passes_without_delay_and_a_fast_one_is_removed():
    time_s = np.arange(1000)[:, None] / 200
    slow, fast = np.sin(2 * np.pi * time_s), np.sin(2 * np.pi * 12 * time_s)
    assert filtered(slow + fast)[100:-100] == pytest.approx(slow[100:-100], abs=0.015)


def test_a_stream_shorter_than_the_filter_keeps_its_length_and_level():
    assert filtered(np.full((3, 1), 7.0)) == pytest.approx(np.full((3, 1), 7.0))


@given(SIZES)
def test_chunking_does_not_change_the_filter(sizes):
    assert np.allclose(filtered(NOISE, sizes), filtered(NOISE), rtol=0, atol=1e-12)


@given(SIZES)
def test_history_holds_the_latest_rows(sizes):
    history = History(50, 2, start=10)
    for _, part in chunks(NOISE, sizes):
        history.append(part)
    assert (history.between(660, 710) == NOISE[-50:]).all()
    assert (history.latest(999) == NOISE[-50:]).all()


@given(SIZES)
def test_a_sketch_spans_the_stream_in_bounded_rows(sizes):
    sketch = Sketch(100, 2)
    for _, part in chunks(NOISE, sizes):
        sketch.append(part)
    assert (sketch.rows == NOISE[::8]).all()


def test_a_dip_does_not_split_a_rise():
    finder = RiseFinder(start=10)
    finder.extend([3, 1, 4])
    finder.extend([3, 6, 0, 2])
    assert finder.largest == (11, 14, 5)


def test_a_corner_is_found_on_a_slope():
    assert corner(np.array([0.0, 1, 2, 3, 13, 23]), slope=5) == 3


@pytest.mark.parametrize(("hole_s", "spans"), [(0.05, [(0, 200)]), (0.2, [(0, 100), (140, 200)])])
def test_only_short_holes_are_bridged(hole_s, spans):
    track = Track()
    for time_s in np.arange(1, 1000) / 1000:
        if not 0.4995 < time_s < 0.4995 + hole_s:
            track.add(time_s - 0.001, 2 * (time_s - 0.001))
    blocks = Resampler([track]).drain()
    assert [(block.start, block.stop) for block in blocks] == spans
    assert blocks[-1].values[-1, 0] == pytest.approx(2 * 0.995)


@given(SIZES)
def test_a_track_reads_alike_whether_it_grows_by_few_samples_or_many(sizes):
    times_s = np.cumsum(0.003 + 0.0005 * NOISE[:, 0].clip(-3, 3))
    track, found = Track(), []
    resampler = Resampler([track])
    for start, part in chunks(np.column_stack([times_s, NOISE[:, 1]]), sizes):
        if start % 3:
            for time_s, value in part.tolist():
                track.add(time_s, value)
        else:
            track.extend(*part.T)
        if start % 5:
            found += resampler.drain()
    values = np.concatenate([block.values[:, 0] for block in (*found, *resampler.drain())])
    grid_s = np.arange(1, int(times_s[-1] * 200) + 1) / 200
    assert np.allclose(values, np.interp(grid_s, times_s, NOISE[:, 1]), rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("cutoff_hz", "transition_hz"), [(5, 3), (5, 7), (10, 5), (12, 42), (20, 24)]
)
def test_the_taps_are_scipys(cutoff_hz, transition_hz):
    count, beta = signal.kaiserord(43, transition_hz / 100)
    theirs = signal.firwin(count | 1, cutoff_hz, window=("kaiser", beta), fs=200)
    assert kaiser_taps(cutoff_hz, transition_hz) == pytest.approx(theirs, abs=1e-12)
