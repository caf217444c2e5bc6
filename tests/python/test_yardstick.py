"""The command against SciPy's convolution, with the limits of tools/yardstick.py."""

import numpy as np
import pytest
import soundfile
from scipy import signal

from rooms import generated_room
from yardstick import check_exact, check_tail

each_measured_room = pytest.mark.parametrize("room", ["bbc", "mumuth"])


@each_measured_room
def test_a_measured_room_is_convolved_exactly(bench, data, room):
    check_exact(bench, data / "rooms" / room)
    assert not bench.short


@each_measured_room
def test_the_shared_tail_is_within_1_db_per_octave_of_a_measured_rooms_own(bench, data, room):
    """The README's figure, for single speakers, unrelated signals, and one signal on 2, 3 and all 22 speakers."""
    check_tail(bench, data / "rooms" / room, level_limit=1)
    assert not bench.short


@pytest.mark.parametrize("check", [check_exact, check_tail], ids=["exact", "tail"])
@pytest.mark.parametrize(("t60", "rate"), [(0.4, 48000), (1.0, 44100)])
def test_generated_room(bench, check, t60, rate):
    check(bench, generated_room(bench, t60, rate))
    assert not bench.short


def test_each_spoken_channel_is_on_its_side(bench, data):
    source = data / "programme" / "ident_7.1.flac"
    samples, rate = soundfile.read(source)
    feeds = samples.T
    ears = bench.render_file(source, "--room", data / "rooms" / "bbc")[:, : feeds.shape[1]]
    # A head casts little shadow below 1 kHz, where most of a voice's energy is.
    ears = signal.sosfilt(signal.butter(4, 1000, "high", fs=rate, output="sos"), ears)
    speaking = abs(feeds) > 0.01
    for channel, side in {0: 1, 1: -1, 2: 0, 4: 1, 5: -1, 6: 1, 7: -1}.items():
        alone = speaking[channel] & (speaking.sum(0) == 1)
        left, right = 10 * np.log10((ears[:, alone] ** 2).sum(1))
        assert side * (left - right) > 3 if side else abs(left - right) < 1.5, f"channel {channel + 1}"
