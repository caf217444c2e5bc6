"""Real stems through a downmix, against rendering them separately."""

import os
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from downmix_quality import Studio, errors

ANGLES, MOVED = [-60, -25, 0, 30, 110], [100, 20, -45, 180, -10]


@pytest.fixture
def studio(data, tmp_path):
    studio = Studio(os.path.abspath(os.environ["AURICLE_TEST_COMMAND"]), data / "programme/stems", tmp_path)
    studio.run("pack", studio.scene("packed.toml", ANGLES, [-6] * 5), "mix.wav")
    return studio


@pytest.mark.parametrize(
    ("angles", "gains"), [(ANGLES, [-6] * 5), (MOVED, [0, -12, -6, -3, -9])], ids=["as packed", "remixed"]
)
def test_the_default_variant_gives_the_cues_of_separate_rendering(studio, angles, gains):
    scene = studio.scene("wanted.toml", angles, gains)
    found = errors(studio.decode(scene), studio.render(scene))
    print("level, level difference, coherence:", found)
    assert (found < [1, 1, 0.1]).all()


def test_the_room_is_as_loud_as_with_separate_rendering(studio):
    def in_studio(*words):
        studio.run("render", *words, "out.wav")
        return soundfile.read(studio.folder / "out.wav")[0].T

    found = errors(in_studio("--objects", "mix.objects", "mix.wav"), in_studio("packed.toml"))
    print("level, level difference, coherence:", found)
    assert (found < [2, 2, 0.2]).all()


def test_side_information_is_small(studio):
    assert 8 * (studio.folder / "mix.objects").stat().st_size / 7.5 / 5 < 4000


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_a_mix_that_went_through_aac_is_realigned(studio):
    # A raw stream keeps the encoder's delay, which a container would tell the decoder to drop.
    for words in (["mix.wav", "-c:a", "aac", "-b:a", "160k", "mix.aac"], ["mix.aac", "-c:a", "pcm_f32le", "back.wav"]):
        subprocess.run(["ffmpeg", "-v", "error", "-i", *words], cwd=studio.folder, check=True)
    assert "1024 frames late" in studio.run("render", "back.wav", "out.wav", "--objects", "mix.objects")
    found = errors(studio.decode("packed.toml", mix="back.wav"), studio.render("packed.toml"))
    print("level, level difference, coherence:", found)
    assert (found < np.array([1.5, 1.5, 0.1])).all()
