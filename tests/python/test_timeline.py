"""The FDN's curves on the timeline of DawDreamer, a JUCE host, against the command."""

from bisect import bisect_left

import dawdreamer
import numpy as np
import pytest

from yardstick import residual_db, settings

RATE, BLOCK, BUS_WIDTH = 48000, 128, 24
HOLD, JUDGED = 2 * RATE, RATE // 10
SETTLED_DB, CHANGED_DB = -80, -40
# A step of 1 % of the peak has this second difference.
CLICK = 0.01
# Each control's name in the host, and its value before and after its turn. The tail is loud, so as not to be masked.
MOVES = {
    "t60_low": ("Low decay time (T60)", 0.6, 0.2),
    "t60_low_hz": ("Low decay frequency", 100, 400),
    "t60_high": ("High decay time (T60)", 0.3, 0.12),
    "t60_high_hz": ("High decay frequency", 4000, 1500),
    "dlr": ("Direct-to-late ratio (DLR)", 6, -6),
    "dlr_slope": ("Direct-to-late slope", 3, 9),
    "dlr_min": ("Direct-to-late floor", -24, -4),
    "hpf_hz": ("Tail low cut", 200, 500),
    "hpf_slope": ("Tail low cut slope", 6, 18),
    "coh_max": ("Ear coherence, low", 0.95, -0.5),
    "coh_min": ("Ear coherence, high", 0.05, 0.8),
    "coh_hz": ("Coherence frequency", 700, 200),
}


class Timeline:
    def __init__(self, bundle):
        self.host = dawdreamer.RenderEngine(RATE, BLOCK)
        self.plugin = self.host.make_plugin_processor("auricle", str(bundle))
        self.indices = {self.plugin.get_parameter_name(i): i for i in range(self.plugin.get_plugin_parameter_size())}

    def shown(self, name, position):
        self.plugin.set_parameter(self.indices[name], position)
        return self.plugin.get_parameter_text(self.indices[name])

    def choose(self, name, choice):
        assert any(self.shown(name, position) == choice for position in np.linspace(0, 1, 21))

    def position(self, name, value):
        """The host cannot turn text into a position, so it is searched for."""
        positions = np.linspace(0, 1, 1 << 16)
        found = bisect_left(positions, value, key=lambda position: float(self.shown(name, position).split()[0]))
        return positions[found]

    def move(self, name, values, frames):
        """Draws a line between two values, and holds them before and after it."""
        lane = np.interp(np.arange(frames[1] + 2 * BLOCK), frames, [self.position(name, value) for value in values])
        self.plugin.set_automation(self.indices[name], lane.astype(np.float32))

    def play(self, audio, channels=2):
        source = self.host.make_playback_processor("source", np.pad(audio, [(0, BUS_WIDTH - len(audio)), (0, 0)]))
        self.host.load_graph([(source, []), (self.plugin, ["source"])])
        self.host.render(audio.shape[1] / RATE)
        return self.host.get_audio()[:channels]


def tones(frames):
    seconds = np.arange(frames) / RATE
    fade = 0.5 - 0.5 * np.cos(np.pi * np.minimum(10 * seconds, 1))
    return (0.1 * fade * np.sin(2 * np.pi * np.array([[130], [310]]) * seconds)).astype(np.float32)


@pytest.mark.parametrize("ramp", [1, RATE // 4], ids=["jump", "ramp"])
@pytest.mark.parametrize("kind", ["bank", "time"])
def test_every_curve_control_follows_the_timeline(bench, bundle, kind, ramp):
    values = {"tail": "fdn", "fdn_source": "manual", "fdn_kind": kind, "layout": "stereo"}
    timeline = Timeline(bundle)
    for name, choice in zip(["Tail", "FDN source", "FDN structure", "Layout"], values.values()):
        timeline.choose(name, choice)
    for turn, (key, (name, before, after)) in enumerate(MOVES.items(), 1):
        timeline.move(name, (before, after), (turn * HOLD, turn * HOLD + ramp))
        values[key] = before
    audio = tones((len(MOVES) + 1) * HOLD)
    ears = timeline.play(audio)

    for turn, (key, (_, _, after)) in enumerate(MOVES.items(), 1):
        values[key] = after
        start, end = turn * HOLD, (turn + 1) * HOLD
        heard, settled = ears[:, start - 2 : end], ears[:, end - JUDGED : end]
        bench.check(f"{key} click %", 100 * abs(np.diff(heard, 2)).max() / abs(heard).max(), 100 * CLICK)
        change = residual_db(settled, ears[:, start - JUDGED : start])
        bench.expect(f"{key} takes effect", change > CHANGED_DB, f"{change:.1f} dB")
        error = residual_db(settled, bench.render(audio[:, :end], RATE, *settings(**values))[:, end - JUDGED : end])
        bench.expect(f"{key} equals the command", error < SETTLED_DB, f"{error:.1f} dB")
    assert not bench.short
