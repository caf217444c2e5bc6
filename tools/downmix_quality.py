"""Compares what `auricle render --objects` makes of a downmix with rendering the stems separately.

Usage: downmix_quality.py AURICLE STEMS. Prints the manual's table. Needs numpy and soundfile.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

OCTAVES = [125, 250, 500, 1000, 2000, 4000, 8000]
VARIANTS = ["covariance", "rotate", "predict", "dry"]
# Cells this far below the octave's loudest are left out, as nobody would hear their errors.
FLOOR_DB = -40
# The angles and gains of the test scenes of EP 2335428.
SCENES = {
    "disco1": ([-30, 0, -20, 40, 5, -5, 120, 0, -20, -40], [-3] * 10),
    "disco2": ([-30, 0, -20, 40, 5, -5, 120, 0, -20, -40], [-12, -12, 3, 3, -12, -12, 3, -12, 3, -12]),
    "coffee1": ([10, -20, 25, -35, 0, 120], [0, -3, 0, 0, 0, 0]),
    "coffee2": ([10, -20, 25, -35, 0, 120], [3, -20, -15, -15, 3, 3]),
    "pop2": ([0, 30, -30, -90, 90, 0, 0, -120, 120, -45, 45], [4, -6, -6, 4, 4, -6, -6, -6, -6, -16, -16]),
}


class Studio:
    """A scratch folder in which scenes are made of stems. Where those run out they come again, backwards and later."""

    def __init__(self, auricle: str, stems: Path, folder: Path) -> None:
        self.auricle, self.folder, self.files = auricle, folder, sorted(stems.resolve().glob("*.wav"))
        for index, path in enumerate(self.files * 2):
            audio, rate = soundfile.read(path)
            audio = audio[::-1] if index < len(self.files) else np.roll(audio, len(audio) // 3, axis=0)
            self.files.append(folder / f"more{index}.wav")
            soundfile.write(self.files[-1], audio, rate, "FLOAT")

    def run(self, *words: object) -> str:
        command = [self.auricle, *map(str, words)]
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def scene(self, name: str, angles: list[int], gains: list[float]) -> str:
        rows = zip(self.files, angles, gains)
        text = (f"[[object]]\nfile = {json.dumps(str(file))}\nazimuth = {at}\ngain = {db}\n" for file, at, db in rows)
        (self.folder / name).write_text("".join(text))
        return name

    def render(self, source: str, *words: object) -> np.ndarray:
        self.run("render", source, "out.wav", "--room", "anechoic", *words)
        return soundfile.read(self.folder / "out.wav")[0].T

    def decode(self, scene: str, variant: str = "covariance", mix: str = "mix.wav") -> np.ndarray:
        return self.render(mix, "--objects", "mix.objects", "--scene", scene, "--set", f"parametric={variant}")


def cues(ears: np.ndarray, cells: int, rate: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Level, interaural level difference and the magnitude of the coherence, by octave and half second."""
    spectra = np.fft.rfft(ears[:, : cells * rate // 2].reshape(2, cells, -1) * np.hanning(rate // 2) ** 0.25)
    hz = np.fft.rfftfreq(rate // 2, 1 / rate)
    bands = [spectra[..., (hz >= centre / 2**0.5) & (hz < centre * 2**0.5)] for centre in OCTAVES]
    left, right = np.stack([(abs(band) ** 2).sum(-1) for band in bands], axis=1) + 1e-20
    cross = np.stack([abs((band[0] * band[1].conj()).sum(-1)) for band in bands])
    return 10 * np.log10(left + right), 10 * np.log10(left / right), cross / np.sqrt(left * right)


def errors(ears: np.ndarray, reference: np.ndarray, rate: int = 48_000) -> np.ndarray:
    """The mean absolute error of each cue."""
    cells = 2 * min(ears.shape[1], reference.shape[1]) // rate
    found, wanted = cues(ears, cells, rate), cues(reference, cells, rate)
    heard = wanted[0] > wanted[0].max(axis=1, keepdims=True) + FLOOR_DB
    return np.array([abs(a - b)[heard].mean() for a, b in zip(found, wanted)])


def drop_when_muted(studio: Studio, angles: list[int], index: int, variant: str, downmix: str) -> float:
    """The gains depend on the side file alone, so the share of one object is what its removal from the mix changes."""
    whole, rate = soundfile.read(studio.folder / "mix.wav")
    others = studio.scene("others.toml", angles, [-np.inf if at == index else 0 for at in range(len(angles))])
    studio.run("pack", others, "others.wav", "--downmix", downmix)
    # A small change, with which the mix is still recognised.
    soundfile.write(
        studio.folder / "less.wav",
        whole - 0.05 * (whole - soundfile.read(studio.folder / "others.wav")[0]),
        rate,
        "FLOAT",
    )
    shares = [
        studio.decode(scene, variant) - studio.decode(scene, variant, "less.wav") for scene in ("packed.toml", others)
    ]
    return float(10 * np.log10((shares[0] ** 2).sum() / (shares[1] ** 2).sum()))


def table(studio: Studio) -> None:
    print(
        "| Downmix | Variant | " + " | ".join(SCENES) + " | A muted object drops |\n" + "|---" * (len(SCENES) + 3) + "|"
    )
    for downmix in ["stereo", "dual-mono", "mono"]:
        cells: dict[str, list[str]] = {variant: [] for variant in VARIANTS}
        for angles, gains in SCENES.values():
            studio.run("pack", studio.scene("packed.toml", angles, [0] * len(angles)), "mix.wav", "--downmix", downmix)
            wanted = studio.scene("wanted.toml", angles, list(gains))
            reference = studio.render(wanted)
            for variant in VARIANTS:
                cells[variant].append(
                    "{:.1f} / {:.1f} / {:.2f}".format(*errors(studio.decode(wanted, variant), reference))
                )
        angles = SCENES["coffee1"][0][:5]
        studio.run("pack", studio.scene("packed.toml", angles, [0] * 5), "mix.wav", "--downmix", downmix)
        for variant in VARIANTS:
            least, *_, most = drops = sorted(
                drop_when_muted(studio, angles, index, variant, downmix) for index in range(5)
            )
            print(
                f"| {downmix} | `{variant}` | "
                + " | ".join(cells[variant])
                + f" | {drops[2]:.0f} dB ({least:.0f} to {most:.0f}) |"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table(Studio(str(Path(sys.argv[1]).resolve()), Path(sys.argv[2]), Path(scratch)))
