"""An object's depth and width on headphones, against the rigid sphere and against what the ears should get."""

import itertools

import numpy as np
import pytest
from scipy import special

from earshot import ERB_WIDTHS, ERBS, RATE, band_pass, band_power, click, iacc, noise
from yardstick import coherence, db, level


def responses(listener, azimuth, key, values, **settings):
    """The response to a click at each of the values."""
    scenes = (f"azimuth = {azimuth}\n{key} = {value}" for value in values)
    return np.array([listener.render(click(0.4), scene=scene, **settings) for scene in scenes])


def sphere(hz, metres, cosine):
    """The power on a rigid sphere of 8.75 cm, up to a factor that both ears share: Duda and Martens' whole series."""
    orders, wave_number = np.arange(40), 2 * np.pi * hz / 343

    def hankel(radius, derivative):
        first, second = (
            kind(orders, wave_number * radius, derivative) for kind in (special.spherical_jn, special.spherical_yn)
        )
        return first + 1j * second

    terms = (2 * orders + 1) * special.eval_legendre(orders, cosine) * hankel(metres, False) / hankel(0.0875, True)
    return abs(terms.sum()) ** 2


@pytest.mark.parametrize("azimuth", [0, 25, 90, -130])
def test_a_close_object_gains_the_level_difference_of_a_rigid_sphere(listen, azimuth):
    leftward = np.sin(np.radians(azimuth))
    spectra = abs(np.fft.rfft(responses(listen("anechoic"), azimuth, "depth", [0.2, 0.1, 0, 0.7]), RATE)) ** 2
    for hz, limit in {100: 0.2, 250: 0.2, 500: 1.2, 1000: 1.2, 2000: 1.2, 4000: 1.2}.items():
        found = db(spectra[:, 0, hz] / spectra[:, 1, hz])
        wanted = np.array([db(sphere(hz, r, leftward) / sphere(hz, r, -leftward)) for r in (1.4, 0.651, 0.25, 1.4)])
        assert found - found[0] == pytest.approx(wanted - wanted[0], abs=limit), hz


@pytest.mark.parametrize(("room", "ear_limit", "limit"), [("anechoic", 1, 0.5), ("studio", 3.5, 2)])
@pytest.mark.parametrize("azimuth", [0, 40, -90, 180])
def test_width_grows_steadily_and_leaves_colour_and_loudness_alone(listen, room, ear_limit, limit, azimuth):
    heard = responses(listen(room), azimuth, "width", np.linspace(0, 1, 5))
    widths = [1 - iacc(ears) for ears in heard]
    # In a room, chance correlations stop the width near 0.8.
    assert all(wider > min(width + 0.1, 0.75) for width, wider in itertools.pairwise(widths)), widths
    assert room != "anechoic" or np.diff(widths).min() > 0.15, widths
    assert widths[-1] > 0.75
    powers = band_power(heard, ERBS, ERB_WIDTHS)
    assert abs(db(powers / powers[0])).max() < ear_limit
    # Width undoes some of the direct sound's interference with the room, which moves single bands.
    colour = db(powers.sum(1) / powers[0].sum(0))
    assert abs(colour).max() < limit
    assert colour.std(1).max() < 0.5
    assert np.ptp(db(powers.sum((1, 2)))) < 0.2


def test_the_amplitude_law_costs_a_wide_objects_highs_7_db_in_the_room_too(listen):
    kept, summed = (responses(listen("studio"), 0, "width", [1], width_law=law)[0] for law in ("power", "amplitude"))
    for part in (slice(None), slice(RATE // 10, None)):
        assert -7 < (level(summed[:, part], RATE) - level(kept[:, part], RATE))[-2] < -6


def test_a_wide_object_with_reverb_keeps_both_rooms_as_it_recedes(listen):
    def energies(depth):
        ears = listen("studio").render(click(1), scene=f"width = 1\nreverb = 0.3\ndepth = {depth}")
        parts = np.split((band_pass(ears, 700, 2000) ** 2).sum(0), [int(ms * RATE / 1000) for ms in (2.5, 16, 40, 400)])
        return db(np.array([part.sum() for part in parts]))

    # The second part holds the direct sound's decorrelated copy beside the first reflections.
    direct, _, *rooms = energies(1) - energies(0.2)
    assert direct == pytest.approx(-12, abs=1)
    assert rooms == pytest.approx([0, 0, 0], abs=0.5)


@pytest.mark.parametrize("room", ["anechoic", "studio"])
@pytest.mark.parametrize("keys", ["depth = 0", "depth = 1", "width = 0.5", "width = 1\ndepth = 0.8"])
def test_a_downmix_has_the_depth_and_width_of_its_object(bench, listen, room, keys):
    listener = listen(room)
    wanted = listener.render(0.05 * noise(2), scene=f"azimuth = 60\n{keys}")
    mix = listener.folder / "mix.wav"
    assert bench.run("pack", listener.folder / "scene.toml", mix).returncode == 0
    found = bench.render_file(mix, "--objects", mix.with_suffix(".objects"), "--room", room)[:, : 2 * RATE]
    for ear in range(2):
        assert level(found[ear], RATE) == pytest.approx(level(wanted[ear], RATE), abs=1.5 if room == "anechoic" else 2)
    assert coherence(found, RATE) == pytest.approx(coherence(wanted, RATE), abs=0.25)
