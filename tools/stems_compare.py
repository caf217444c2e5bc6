"""Compare the default tail with `tail=exact` on real stems and held notes that are panned between speakers.

    stems_compare.py AURICLE STEMS ROOM...

Each ear's level is compared per auditory band and 50 ms. Two real tails differ in such detail too, so the scale of no
difference is the same early part with other speakers' own tails, matched in colour. That detail hides
faults that last, so the tails alone are also compared over each whole sound. Needs numpy, scipy and soundfile.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile as sf
from scipy import ndimage, signal

from earshot import ERB_WIDTHS, ERBS, RATE, Array, Bench, abort, band_weights, click
from yardstick import db, fit

CELL = RATE // 20
# Cells this far below a sound's loudest are left out, as nobody would hear their errors.
FLOOR_DB = -40
STEM_SECONDS, NOTE_SECONDS, PAUSE_SECONDS, RESPONSE_SECONDS = 3, 0.8, 0.6, 3
HELD = {"A3": 220.0, "E4": 329.6, "A4": 440.0, "D5": 587.3, "G5": 784.0, "C6": 1046.5}

# A place is the gains of some channels of 7.1.4, or the keys of an object. The second of each pair lends its tail.
Place = dict[int, float] | str
PLACES: dict[str, tuple[Place, Place]] = {
    "centre phantom": ({0: 0.71, 1: 0.71}, {4: 0.71, 5: 0.71}),
    "off centre": ({0: 0.87, 1: 0.5}, {4: 0.87, 5: 0.5}),
    "front and side": ({0: 0.71, 6: 0.71}, {4: 0.71, 10: 0.71}),
    "with a height": ({0: 0.58, 6: 0.58, 8: 0.58}, {4: 0.58, 10: 0.58, 5: 0.58}),
    "object": ("azimuth = 15\nelevation = 15", "azimuth = 160\nelevation = 15"),
}


@dataclass
class Row:
    """The median and the 95th percentile of the differences in dB, and where ours is largest."""

    place: str
    kind: str
    # "50 ms" compares all that the ears get, and "tail" the tails alone over each whole sound.
    span: str
    ours: Array
    scale: Array
    worst: str


def stems(folder: Path) -> dict[str, Array]:
    """The start of each file's first channel."""
    sounds = {}
    for file in sorted(folder.glob("*.wav")):
        audio, rate = sf.read(file, always_2d=True)
        sounds[file.stem] = signal.resample_poly(audio[: STEM_SECONDS * rate, 0], RATE, rate)
    return sounds or abort(f"{folder} holds no WAV file")


def held_note(hz: float) -> Array:
    """Eight harmonics with a singer's vibrato. Without it, a tail's level at each harmonic would be mere chance."""
    time, harmonics = np.arange(int(NOTE_SECONDS * RATE)) / RATE, np.arange(1, 9)[:, None]
    cycles = hz * np.cumsum(1 + 0.02 * np.sin(2 * np.pi * 5.5 * time)) / RATE
    tone = (np.sin(2 * np.pi * harmonics * cycles) / harmonics).sum(0)
    return np.asarray(tone * signal.windows.tukey(len(time), 0.05))


def in_turn(sounds: dict[str, Array]) -> tuple[Array, Array]:
    """The sounds at one peak level with a pause after each, and the name of the sound in each cell."""
    cells = [int(len(sound) + PAUSE_SECONDS * RATE) // CELL for sound in sounds.values()]
    parts = [fit(0.1 * sound / abs(sound).max(), count * CELL) for sound, count in zip(sounds.values(), cells)]
    return np.concatenate(parts), np.repeat(list(sounds), cells)


def play(bench: Bench, place: Place, sound: Array, **values: Any) -> Array:
    if isinstance(place, str):
        return bench.render(sound, scene=place, **values)
    return bench.play("7.1.4", place, sound, **values)


def early_and_late(bench: Bench, place: Place) -> tuple[Array, Array]:
    early, whole = (play(bench, place, click(RESPONSE_SECONDS), tail=tail) for tail in ("off", "exact"))
    return early, whole - early


def matched(tail: Array, model: Array) -> Array:
    """`tail` with each ear's colour in `model`, smoothed over an octave so that its own detail stays."""
    spectra = np.fft.rfft([tail, model])
    bins = np.arange(spectra.shape[-1])
    sums = np.pad(np.cumsum(abs(spectra) ** 2, -1), [(0, 0), (0, 0), (1, 0)])
    low, high = (bins / 2**0.5).astype(int), np.minimum(bins * 2**0.5 + 1, len(bins)).astype(int)
    own, wanted = sums[..., high] - sums[..., low]
    gains = ndimage.gaussian_filter1d(np.sqrt(wanted / (own + 1e-30)), 20)
    return np.asarray(np.fft.irfft(spectra[0] * gains))


def cell_powers(ears: Array) -> Array:
    """By ear, cell and band. A Hann window of two cells lasts as long as one, and keeps the bands apart."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(ears, [(0, 0), (CELL // 2,) * 2]), 2 * CELL, -1)[:, ::CELL]
    power = abs(np.fft.rfft(frames * np.hanning(2 * CELL))) ** 2
    return np.asarray(power @ band_weights(2 * CELL, ERBS, ERB_WIDTHS).T)


def judge(powers: Array, names: Array, moments: list[str]) -> Iterator[tuple[str, Array, Array, str]]:
    """`powers` holds ours, the exact and the second rendering. Each cell has its sound's name, and a description."""
    ours, exact, second = db(powers)
    loudest = np.array([exact[:, names == name].max() for name in names])
    audible = exact > loudest[:, None] + FLOOR_DB
    is_held = np.isin(names, list(HELD))
    for kind, cells in (("stems", ~is_held), ("held", is_held)):
        judged = audible & cells[:, None]
        errors = np.where(judged, ours - exact, 0)
        ear, cell, band = np.unravel_index(abs(errors).argmax(), errors.shape)
        found, scale = (np.percentile(abs(levels - exact)[judged], [50, 95]) for levels in (ours, second))
        yield kind, found, scale, f"{errors[ear, cell, band]:+.1f} dB, {ERBS[band]:.0f} Hz, {moments[cell]}"


def compare(bench: Bench, folder: Path, **values: str) -> Iterator[Row]:
    """`values` are settings for the rendering that is judged."""
    sounds = stems(folder) | {name: held_note(hz) for name, hz in HELD.items()}
    sound, names = in_turn(sounds)
    moments = [f"{name} at {cell * CELL / RATE:.2f} s" for name in sounds for cell in range((names == name).sum())]
    for label, (place, lender) in PLACES.items():
        early, late = early_and_late(bench, place)
        heard_early, exact, second = (
            fit(signal.oaconvolve(sound[None], response, axes=1), len(sound))
            for response in (early, late, matched(early_and_late(bench, lender)[1], late))
        )
        tails = play(bench, place, sound, **values) - heard_early, exact, second
        whole = np.array([cell_powers(heard_early + tail) for tail in tails])
        for kind, ours, scale, worst in judge(whole, names, moments):
            yield Row(label, kind, "50 ms", ours, scale, worst)
        alone = np.array([cell_powers(tail) for tail in tails])
        by_sound = np.stack([alone[:, :, names == name].sum((1, 2)) for name in sounds], axis=1)[:, None]
        for kind, ours, scale, worst in judge(by_sound, np.array(list(sounds)), list(sounds)):
            yield Row(label, kind, "tail", ours, scale, worst)


def main(arguments: list[str]) -> None:
    if len(arguments) < 3:
        abort(str(__doc__))
    auricle, folder, *rooms = arguments
    for room in rooms:
        print(f"{room}: dB off tail=exact, median / 95th percentile")
        print(f"{'':28}{'default':>13}{'second tail':>15}   worst")
        with tempfile.TemporaryDirectory() as scratch:
            for row in compare(Bench(auricle, room, Path(scratch)), Path(folder)):
                ours, scale = (f"{median:.2f} / {high:5.2f}" for median, high in (row.ours, row.scale))
                print(f"{row.place:16}{row.kind:6}{row.span:6}{ours:>13}{scale:>15}   {row.worst}")


if __name__ == "__main__":
    main(sys.argv[1:])
