"""The LFE and the centre speaker, when both carry one signal."""

import numpy as np
import pytest
from scipy import signal

from spectra import band_db
from yardstick import SPEAKERS, fit, settings, write_room

BANDS = np.geomspace(31.5, 200, 17), 1 / 6


def check_sum(bench, room, rate):
    def response(channel):
        click = 0.1 * np.eye(6)[:, [channel]]
        return fit(bench.render(click, rate, "--room", room, "--layout", "5.1", *settings(tail="exact")), 3 * rate)

    centre, lfe = response(2), response(3)
    both, *alone = band_db(np.array([centre + lfe, centre, lfe]), rate, *BANDS)
    bench.check("dB below the louder alone", np.minimum(both - np.max(alone, 0), 0), 3)
    assert not bench.short


@pytest.mark.parametrize("room", ["anechoic", "booth", "studio", "living_room", "cinema", "hall"])
def test_built_in_rooms(bench, room):
    check_sum(bench, room, 48000)


@pytest.mark.parametrize("room", ["bbc", "mumuth"])
def test_measured_rooms(bench, data, room):
    check_sum(bench, data / "rooms" / room, 48000)


@pytest.mark.parametrize("rate", [44100, 96000])
@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("order", [2, 4])
def test_speakers_of_any_polarity_and_roll_off(bench, rate, polarity, order):
    speaker = signal.sosfilt(signal.butter(order, 50, "high", fs=48000, output="sos"), np.eye(1, 9600, 100))
    check_sum(bench, write_room(bench, np.tile(polarity * speaker, (len(SPEAKERS), 2, 1)), 48000), rate)
