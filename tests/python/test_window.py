"""The real editor on a virtual screen: in DawDreamer, a JUCE host, and as the application."""

import subprocess
import sys

import numpy as np

import editor_host
from screen import PATIENCE
from yardstick import residual_db

OPENINGS, BUS_WIDTH, SAME_DB = 4, 24, -100


def test_the_vst3_editor_opens_and_closes_while_audio_runs(screen, bundle, bench, tmp_path, capfd):
    audio = np.random.default_rng(1).uniform(-0.1, 0.1, (12, editor_host.RATE // 2)).astype(np.float32)
    np.save(tmp_path / "in.npy", np.pad(audio, [(0, BUS_WIDTH - len(audio)), (0, 0)]))
    host = screen.start(sys.executable, editor_host.__file__, bundle, "in.npy", "out.npy", stdin=subprocess.PIPE)
    for _ in range(OPENINGS):
        host.stdin.write(b"\n")
        host.stdin.flush()
        screen.use_and_close_window(host)
    host.stdin.close()
    assert host.wait(PATIENCE) == 0
    assert "panicked" not in capfd.readouterr().err

    renders = np.load(tmp_path / "out.npy")
    expected = bench.render(audio, editor_host.RATE)[:, : audio.shape[1]]
    assert len(renders) >= OPENINGS
    assert max(residual_db(ears, expected) for ears in renders) < SAME_DB


def test_the_application_starts_draws_and_quits(standalone, screen, capfd):
    for _ in range(OPENINGS):
        application = screen.start(standalone, "--backend", "dummy")
        screen.use_and_close_window(application)
        assert application.wait(PATIENCE) == 0
    assert "panicked" not in capfd.readouterr().err
