"""The shared tails for sound on several speakers, and the automatic split, against the room's own tails."""

import numpy as np
import pytest
from scipy import ndimage

from earshot import NOTES, RATE, balance, band_power, click, db
from rooms import generated_room, unaligned_room

# Channels of 7.1.4: a mirror pair, neighbours at ear height and above, and two triangles.
PANNED = [(0, 1), (0, 2), (6, 4), (8, 10), (0, 2, 8), (1, 7, 9)]


def note_spread(render, **values):
    """How much the tail's level scatters from note to note, in dB. `render` takes settings and gives the ears."""
    late = render(**values) - render(tail="off")
    level = db(band_power(late, NOTES, 0.03 * NOTES).sum(0))
    return (level - ndimage.gaussian_filter1d(level, 4, mode="reflect")).std()


@pytest.fixture
def hall(bench, listen):
    return listen(generated_room(bench, 0.8))


@pytest.mark.parametrize("channels", PANNED, ids=str)
def test_no_note_of_a_panned_sound_lacks_reverberation(hall, channels):
    def render(**values):
        return hall.play("7.1.4", dict.fromkeys(channels, 0.3), click(1), **values)

    assert note_spread(render) < note_spread(render, tail="exact") + 1


@pytest.mark.parametrize(("azimuth", "elevation"), [(15, 0), (-110, 0), (70, 15)])
def test_nor_of_an_object_between_speakers(hall, azimuth, elevation):
    def render(**values):
        return hall.render(0.3 * click(1), scene=f"azimuth = {azimuth}\nelevation = {elevation}", **values)

    assert note_spread(render) < note_spread(render, tail="exact") + 1


@pytest.mark.parametrize("room", ["unaligned", "rooms/mumuth"])
def test_the_split_waits_for_late_side_reflections(bench, listen, room):
    listener = listen(unaligned_room(bench) if room == "unaligned" else room)

    def balances(channel, **values):
        """In stretches of 20 ms, from 30 to 110 ms."""
        ears = listener.play("7.1.4", {channel: 0.3}, click(0.2), **values)
        return np.array([balance(part) for part in np.hsplit(ears[:, int(0.03 * RATE) : int(0.11 * RATE)], 4)])

    for side in (6, 7):
        exact = balances(side, tail="exact")
        assert abs(balances(side, idd=25) - exact).max() > 3, "the room has no reflection that an early split loses"
        assert abs(balances(side) - exact).max() < 2
