"""Fits one wanted correction per headphone with `auricle eq fit` and with AutoEq's optimiser, and compares them.

Usage: autoeq_compare.py AURICLE CURVES, where CURVES holds the folders `measured` and `targets`.
Needs autoeq 4.1.2.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from autoeq.frequency_response import FrequencyResponse
from autoeq.peq import PEQ, HighShelf, LowShelf, Peaking

RATE = 48_000
LOW, HIGH = 20.0, 10_000.0
KINDS = {"PK": Peaking, "LSC": LowShelf, "HSC": HighShelf}
FILTER = re.compile(r"ON (\w+) Fc ([\d.]+) Hz Gain (-?[\d.]+) dB Q ([\d.]+)")
# AutoEq's preset 8_PEAKING_WITH_SHELVES.
FILTERS = [
    {"type": "LOW_SHELF", "fc": 105.0, "q": 0.7},
    {"type": "HIGH_SHELF", "fc": 10_000.0, "q": 0.7},
    *[{"type": "PEAKING"} for _ in range(8)],
]

Filters = list[tuple[str, float, float, float]]


def wanted_correction(measurement: Path, target: FrequencyResponse) -> tuple[np.ndarray, np.ndarray]:
    """What AutoEq itself sets out to fit, with its defaults."""
    rows = [
        re.split(r"[,\s]+", line)[:2] for line in measurement.read_text("latin-1").splitlines() if line[:1].isdigit()
    ]
    hz, db = np.array(rows, dtype=float).T
    response = FrequencyResponse(name="measured", frequency=hz, raw=db)
    response.process(target=target, min_mean_error=True)
    return response.frequency, response.equalization


def fit_with_autoeq(table: Path) -> None:
    """Prints the filters and the optimiser's own time, as the child process that is timed."""
    hz, db = np.loadtxt(table, delimiter=",", skiprows=1).T
    response = FrequencyResponse(name="wanted", frequency=hz, equalization=-db)
    start = time.perf_counter()
    peq = response.optimize_parametric_eq({"optimizer": {"min_std": 0.008}, "filters": FILTERS}, RATE)[0]
    seconds = time.perf_counter() - start
    names = {kind: name for name, kind in KINDS.items()}
    print(json.dumps([[(names[type(f)], f.fc, f.gain, f.q) for f in peq.filters], seconds]))


def judge(filters: Filters, hz: np.ndarray, wanted: np.ndarray) -> tuple[float, float]:
    """The RMS error at the best level, and the sum of the filters' mean absolute gains."""
    inside = (hz >= LOW) & (hz <= HIGH)
    peq = PEQ(hz, RATE, [KINDS[kind](hz, RATE, fc=fc, gain=gain, q=q) for kind, fc, gain, q in filters])
    return float(np.std((wanted - peq.fr)[inside])), float(sum(np.mean(np.abs(f.fr[inside])) for f in peq.filters))


def timed(*command: object) -> tuple[str, float]:
    start = time.perf_counter()
    output = subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout
    return output, time.perf_counter() - start


def compare(auricle: Path, curves: Path, folder: Path) -> None:
    target = FrequencyResponse.read_csv(curves / "targets/harman_over-ear_2018.csv")
    table, fitted, rows = folder / "wanted.csv", folder / "fitted.txt", []
    print("| Curve | RMS error, dB | AutoEq's | Summed gain, dB | AutoEq's | ms | AutoEq's | Its optimiser alone |")
    print("|---" * 8 + "|")
    for path in sorted((curves / "measured").iterdir()):
        hz, wanted = wanted_correction(path, target)
        np.savetxt(table, np.column_stack([hz, -wanted]), delimiter=",", header="frequency,raw", comments="")
        limits = f"--filters 10 --range {LOW}:{HIGH} --smoothing 0 --max-gain 20 --max-cut 20 --q 0.18:6".split()
        _, our_seconds = timed(auricle, "eq", "fit", table, *limits, "-o", fitted)
        ours = [(kind, float(fc), float(gain), float(q)) for kind, fc, gain, q in FILTER.findall(fitted.read_text())]
        output, their_seconds = timed(sys.executable, __file__, table)
        theirs, optimiser_seconds = json.loads(output)
        (error, area), (their_error, their_area) = judge(ours, hz, wanted), judge(theirs, hz, wanted)
        rows.append(
            [error, their_error, area, their_area, 1e3 * our_seconds, 1e3 * their_seconds, 1e3 * optimiser_seconds]
        )
        print(
            f"| {path.stem} | "
            + " | ".join(f"{value:.{3 if at < 4 else 0}f}" for at, value in enumerate(rows[-1]))
            + " |"
        )
    figures = np.array(rows)
    for name, above, below in [
        ("Error over AutoEq's", 0, 1),
        ("Summed gain over AutoEq's", 2, 3),
        ("Times faster as a command", 5, 4),
        ("Times faster than its optimiser alone", 6, 4),
    ]:
        each, overall = figures[:, above] / figures[:, below], figures[:, above].sum() / figures[:, below].sum()
        print(f"\n{name}: {overall:.2f} over all curves, {each.min():.2f} to {each.max():.2f} on single ones.")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        fit_with_autoeq(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            compare(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))
