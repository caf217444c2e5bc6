"""An object on the timeline of DawDreamer, against the scene that says the same."""

import numpy as np
import pytest
import soundfile

from test_timeline import RATE, Timeline
from yardstick import residual_db


@pytest.mark.parametrize(("output", "to", "channels"), [("headphones", "binaural", 2), ("loudspeakers", "7.1.4", 12)])
def test_automation_moves_an_object_as_its_scene_does(bench, bundle, output, to, channels):
    moves = {"azimuth": (100, -80), "elevation": (0, 40), "width": (0, 0.6), "depth": (0.1, 0.7), "gain": (-6, 0)}
    audio = (0.1 * np.random.default_rng(8).standard_normal((1, 2 * RATE))).astype(np.float32)
    timeline = Timeline(bundle)
    timeline.choose("Mode", "objects")
    timeline.choose("Objects to", output)
    for key, values in moves.items():
        timeline.move(f"Obj 1 {key}", values, (RATE // 2, 3 * RATE // 2))
    heard = timeline.play(audio, channels)

    soundfile.write(bench.dir / "stem.wav", audio.T, RATE, "FLOAT")
    before, after = ("".join(f"{key} = {values[end]}\n" for key, values in moves.items()) for end in (0, 1))
    keyframe = "[[object.keyframe]]\ntime = "
    (bench.dir / "scene.toml").write_text(
        f"[[object]]\nfile = 'stem.wav'\n{before}{keyframe}0.5\n{keyframe}1.5\n{after}"
    )
    assert bench.run("render", bench.dir / "scene.toml", bench.dir / "out.wav", "--to", to).returncode == 0
    assert residual_db(heard, soundfile.read(bench.dir / "out.wav")[0].T[:, : heard.shape[1]]) < -40
