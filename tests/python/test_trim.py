"""Trimming keeps the pre-ringing of linear-phase sets, and not the noise before a first sound."""

import json

import numpy as np
import pytest
import soundfile as sf
from scipy import signal

from spectra import band_db
from yardstick import SPEAKERS, settings, write_room

BANDS = np.array([50, 100, 200, 1000]), 1 / 6


def room_of(bench, taps, rate, noise=0.0):
    """Every response is `taps`, after a wait of 50 ms."""
    responses = np.tile(np.pad(taps, (rate // 20, 0)), (len(SPEAKERS), 2, 1))
    return write_room(bench, responses + noise * np.random.default_rng(0).standard_normal(responses.shape), rate)


def high_pass(rate, seconds=0.008, hz=200):
    return signal.firwin(int(seconds * rate) | 1, hz, pass_zero=False, fs=rate)


def played_onset_ms(bench, room):
    return json.loads(bench.run("inspect", room, "--json").stdout)["played_onset_ms"]


@pytest.mark.parametrize(("room_rate", "rate"), [(48000, 48000), (44100, 96000), (96000, 44100)])
@pytest.mark.parametrize("source", ["still", "turned", "object"])
@pytest.mark.parametrize(("seconds", "hz"), [(0.008, 200), (0.03, 80)])
def test_a_linear_phase_set_keeps_its_spectrum(bench, room_rate, rate, source, seconds, hz):
    taps = high_pass(room_rate, seconds, hz)
    file = bench.dir / "click.wav"
    sf.write(file, np.eye(1, rate // 4, rate // 8).T, rate, subtype="FLOAT")
    if source == "object":
        file = bench.dir / "scene.toml"
        file.write_text('[[object]]\nfile = "click.wav"\nazimuth = 30\n')
    values = settings(normalize="off", yaw=30 if source == "turned" else 0)
    found = band_db(bench.render_file(file, "--room", room_of(bench, taps, room_rate), *values), rate, *BANDS)
    assert abs(found - band_db(np.array([taps, taps]), room_rate, *BANDS)).max() < 1


def test_the_noise_before_the_ringing_is_dropped(bench):
    assert 3 < played_onset_ms(bench, room_of(bench, high_pass(48000), 48000, 1e-5)) < 15


@pytest.mark.parametrize("noise", [0, 1e-5, 1e-2])
def test_an_ordinary_room_starts_just_before_its_first_sound(bench, noise):
    speaker = signal.sosfilt(signal.butter(4, 200, "high", fs=48000, output="sos"), np.eye(1, 4800)[0])
    assert played_onset_ms(bench, room_of(bench, speaker, 48000, noise)) == 0.5
