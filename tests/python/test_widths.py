"""JUCE reorders channels by their speakers' names, so each width is checked channel by channel in one of its hosts."""

import numpy as np
import pytest

from test_timeline import Timeline
from vst3_host import RATE, Track
from yardstick import residual_db, settings


@pytest.mark.parametrize("width", range(1, 25))
def test_every_width_opens_with_its_channels_in_order(bench, bundle, width):
    audio = np.random.default_rng(width).uniform(-0.05, 0.05, (width, 2000)).astype(np.float32)
    track = Track(bundle, width)
    track.set({"Room": "anechoic", "Layout": "custom"})
    track.rewind()
    ears = bench.render(audio, RATE, *settings(room="anechoic", layout="custom"))[:, :2000]
    wanted = ears if width > 1 else ears.mean(axis=0, keepdims=True)
    assert residual_db(track.play(audio), wanted) < -100


@pytest.mark.parametrize(("layout", "used"), [("auto", 12), ("custom", 24)])
def test_a_host_that_keeps_the_first_bus_names_no_layout_and_keeps_the_order(bench, bundle, layout, used):
    audio = np.random.default_rng(0).uniform(-0.05, 0.05, (used, 2048)).astype(np.float32)
    timeline = Timeline(bundle)
    timeline.choose("Room", "anechoic")
    timeline.choose("Layout", layout)
    ears = bench.render(audio, RATE, *settings(room="anechoic", layout=layout, order="wav"))
    assert residual_db(timeline.play(audio)[:, :2000], ears[:, :2000]) < -100
