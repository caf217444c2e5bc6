"""A VST3 host records automation by numeric id and from 0 to 1, so what each value means must never change."""

import sys
from contextlib import closing
from pathlib import Path

import pytest

from vst3_controller import CAN_AUTOMATE, Controller

FIXTURE = Path(__file__).parents[1] / "fixtures" / "host-parameters-0.1.0.txt"
POSITIONS = [0, 0.03, 0.13, 0.37, 0.5, 0.71, 0.93, 1]


@pytest.mark.skipif(sys.platform != "linux", reason="the controller is loaded in Linux's way")
def test_every_released_parameter_keeps_its_id_steps_default_and_values(bundle):
    rows = [line.split(" | ") for line in FIXTURE.read_text().splitlines() if not line.startswith("#")]
    checked = 0
    with closing(Controller(next(bundle.glob("Contents/*/Auricle.so")))) as controller:
        found = controller.parameters()
        for name, steps, automation, default, texts, numbers in rows:
            positions = [step / int(steps) for step in range(int(steps) + 1)] if int(steps) else POSITIONS
            for number in map(int, numbers.split()):
                info = found[number]
                assert info.steps == int(steps), name
                assert bool(info.flags & CAN_AUTOMATE) == (automation == "automatable"), name
                assert info.default == pytest.approx(float(default), abs=1e-6), name
                assert [controller.text(number, at).split()[0] for at in positions] == texts.split(), name
                checked += 1
    assert checked == 417
