"""The FDN tail where octave levels of single speakers miss its faults: on pairs of speakers, and in the deep bass."""

import itertools

import numpy as np
import pytest
import soundfile as sf
from scipy import signal

from rooms import generated_room
from spectra import band_db
from yardstick import fit, flat_noise, settings

RATE = 48000
LFE = 3
KINDS = ["bank", "time", "captured"]
NOISE = flat_noise(RATE, 0)
MIDS = np.array([2000]), 2.0


def play(bench, room, feeds, seconds, **values):
    """Each case has sounds by channel of 7.1.4. They play in turn, and come back as (case, ear, sample)."""
    slot = int(seconds * RATE)
    audio = np.zeros((12, len(feeds), slot), np.float32)
    for case, sounds in enumerate(feeds):
        for channel, sound in sounds.items():
            audio[channel, case, : len(sound)] = sound
    out = bench.render(audio.reshape(12, -1), RATE, "--room", room, "--layout", "7.1.4", *settings(**values))
    return fit(out, len(feeds) * slot).reshape(2, -1, slot).swapaxes(0, 1)


def tails(bench, room, feeds, seconds, **values):
    """The FDN's tails and the room's own."""
    early = play(bench, room, feeds, seconds, tail="off")
    return [play(bench, room, feeds, seconds, tail=tail, **values) - early for tail in ("fdn", "exact")]


def check_levels(bench, room, feeds, **values):
    found, own = tails(bench, room, feeds, 1.5, **values)
    bench.check("tail dB", (band_db(found, RATE, *MIDS) - band_db(own, RATE, *MIDS)).ravel(), 3)
    assert not bench.short


def test_every_pair_in_antiphase_has_its_tail(bench):
    pairs = itertools.combinations(set(range(12)) - {LFE}, 2)
    check_levels(bench, "studio", [{a: NOISE, b: -NOISE} for a, b in pairs])


@pytest.mark.parametrize("kind", KINDS)
def test_any_phase_level_and_correlation_has_its_tail(bench, kind):
    others = [(signal.hilbert(NOISE) * np.exp(1j * angle)).real for angle in np.radians(range(0, 360, 45))]
    others += [-0.5 * NOISE, -0.7 * NOISE + 0.7 * flat_noise(RATE, 1)]
    feeds = [{0: NOISE, channel: other} for channel in (1, 4) for other in others]
    check_levels(bench, generated_room(bench, 0.4), feeds, fdn_kind=kind)


def test_a_side_signal_keeps_its_tail_under_a_centred_one(bench):
    # Their notes share a band of the content gain, which therefore cannot tell them apart.
    notes = np.array([1000, 1250])
    mid, side = (
        signal.sosfilt(signal.butter(4, [0.95 * hz, 1.05 * hz], "band", fs=RATE, output="sos"), NOISE) for hz in notes
    )
    found, own = tails(bench, "studio", [{0: mid + side, 1: mid - side}], 1.5)
    assert abs(band_db(found, RATE, notes, 0.15) - band_db(own, RATE, notes, 0.15)).max() < 3


def test_centred_notes_have_their_speakers_summed_tails_and_no_holes(bench):
    notes = 440 * 2 ** (np.arange(-24, 48) / 12)
    feeds = [dict.fromkeys(channels, NOISE) for channels in ([0], [1], [2], [0, 1], [0, 2])]
    levels = band_db(tails(bench, "studio", feeds, 1.5)[0], RATE, notes, 1 / 12)
    left, *others = 10 ** (levels[:3] / 10)
    assert abs(levels[3:] - 10 * np.log10(left + others)).max() < 1


def check_deep_bass(bench, room, kind):
    clicks = [{channel: np.ones(1)} for channel in (0, 2, 6)]
    found, own = (
        band_db(play(bench, room, clicks, 3, tail=tail, fdn_kind=kind), RATE, np.array([25, 31.5, 40]), 1 / 3)
        for tail in ("fdn", "exact")
    )
    bench.check("dB over exact", np.maximum(found - own, 0).ravel(), 3)
    assert not bench.short


@pytest.mark.parametrize("kind", KINDS)
def test_no_bass_is_invented_for_small_speakers(bench, kind):
    room = generated_room(bench, 0.4)
    for file in room.iterdir():
        ears = signal.sosfilt(signal.butter(4, 70, "high", fs=RATE, output="sos"), sf.read(file)[0], axis=0)
        sf.write(file, ears, RATE, subtype="FLOAT")
    check_deep_bass(bench, room, kind)


@pytest.mark.parametrize("room", ["bbc", "mumuth"])
def test_no_bass_is_invented_in_a_measured_room(bench, data, room):
    check_deep_bass(bench, data / "rooms" / room, "bank")
