"""Panned stems and held notes against `tail=exact`, with tools/stems_compare.py."""

import numpy as np
import pytest
import soundfile

import stems_compare
from earshot import RATE, noise
from stems_compare import compare


@pytest.mark.parametrize("room", ["hall", "rooms/mumuth"])
def test_the_default_tail_differs_no_more_than_a_second_real_one(listen, data, room):
    for row in compare(listen(room), data / "programme" / "stems"):
        assert (row.ours < 1.25 * row.scale + 0.25).all(), row


def test_it_finds_nothing_in_the_exact_tail_and_finds_one_that_is_too_dry(listen, tmp_path, monkeypatch):
    monkeypatch.setattr(
        stems_compare, "PLACES", {name: stems_compare.PLACES[name] for name in ("off centre", "object")}
    )
    folder = tmp_path / "stems"
    folder.mkdir()
    soundfile.write(folder / "bursts.wav", 0.1 * noise(1) * (np.arange(RATE) % 16000 < 2000), RATE)
    for row in compare(listen("cinema"), folder, tail="exact"):
        assert row.ours[1] < 0.01 < row.scale[0], row
    rows = list(compare(listen("cinema"), folder, tail="exact", late_gain="-10"))
    assert len(rows) == 8
    for row in rows:
        assert row.ours[1] > 1.25 * row.scale[1] + 0.25, row
        assert row.span != "tail" or row.ours == pytest.approx([10, 10], abs=0.1), row
        assert row.worst.startswith("-"), row
