"""The command's FDN tail against its curves and against measured rooms, with the measures of tools/yardstick.py."""

import json

import numpy as np
import pytest

from yardstick import OCTAVES, check_fdn, coherence, decay_time, fit, level, settings

ROOMS = {"bbc": "bbc", "mumuth": "mumuth", "3dti_small": "sofa/3DTI_BRIR_small_44100Hz.sofa"}
WIDTHS = {"stereo": 2, "7.1.4": 12}
LFE = 3

pytestmark = pytest.mark.parametrize("kind", ["bank", "time", "captured"])


def test_manual_curves(bench, kind):
    check_fdn(bench, kind)
    assert not bench.short


@pytest.mark.parametrize("layout", WIDTHS)
@pytest.mark.parametrize("room", ROOMS)
def test_a_measured_room_is_imitated(bench, data, room, layout, kind):
    path, width = data / "rooms" / ROOMS[room], WIDTHS[layout]
    found = json.loads(bench.run("inspect", path, "--json", "--layout", layout).stdout)
    rate = found["rate"]
    slot = int(rate * (0.5 + found["length_ms"] / 1000))
    speakers = np.eye(width)[:, np.arange(width) != LFE]
    clicks = np.kron(speakers, np.eye(1, slot))

    def responses(**values):
        out = bench.render(clicks, rate, "--room", path, "--layout", layout, *settings(**values))
        return fit(out, clicks.shape[1]).reshape(2, -1, slot).swapaxes(0, 1)

    early = responses(tail="off")
    own = responses(tail="exact") - early
    late = responses(tail="fdn", fdn_source="room", fdn_kind=kind) - early

    judged = OCTAVES >= 250
    print("octaves:", *OCTAVES[judged])
    bench.check("T20 %", 100 * (decay_time(late, rate, 20) / decay_time(own, rate, 20) - 1)[judged], 10)
    bench.check("level dB", (level(late, rate) - level(own, rate))[judged], 1.5)
    bench.check("coherence", (coherence(late, rate) - coherence(own, rate))[judged], 0.15)
    assert not bench.short
