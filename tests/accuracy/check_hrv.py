#!/usr/bin/python3
"""Recomputes every HRV measure from the beats that `pulsegate analyze` reports, and compares.

It runs on made-up waves with early beats and lost samples, so it needs no recordings.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from hrv_reference import all_measures, poincare_entropy_score
from recordings import Array, Bench, Json, write_record

RATE_HZ = 100
DURATION_S = 640
# The report rounds intervals to 0.1 ms, which moves a few across a threshold in the counts.
COUNTED = {"pnn50_pct": 0.7, "apen": 0.02, "sampen": 0.04, "baevsky_index": 2.0, "cv": 1e-3}
RELATIVE_TOLERANCE = 0.003


def made_up_wave(seed: int, mean_s: float, broken: bool) -> Array:
    random = np.random.default_rng(seed)
    count = int(1.2 * DURATION_S / mean_s)
    wander = lfilter([0.015], [1, -0.85], random.standard_normal(count))
    breathing = 0.04 * np.sin(2 * np.pi * 0.24 * mean_s * np.arange(count))
    beats_s = np.cumsum(mean_s * (1 + wander + breathing))
    if broken:
        beats_s[70::97] -= 0.35 * mean_s
    t_s = np.arange(DURATION_S * RATE_HZ) / RATE_HZ
    age_s = t_s - np.append(0, beats_s)[np.searchsorted(beats_s, t_s)]
    wave: Array = 1e4 * (age_s / 0.1) ** 3 * np.exp(-age_s / 0.04)
    if broken:
        wave[(t_s > 200) & (t_s < 207)] = -32768
    return wave


def recompute(output: Json, window: Json) -> dict[str, float]:
    beats = [beat for beat in output["beats"] if window["start_s"] <= beat["t"] < window["end_s"]]
    kept = [
        i
        for i in range(1, len(beats))
        if beats[i]["usable"] and beats[i - 1]["usable"] and beats[i]["interval_ms"]
    ]
    return all_measures(
        np.array([beats[i]["t"] for i in kept]),
        np.array([beats[i]["interval_ms"] for i in kept]),
        np.diff(kept, prepend=-1) == 1,
    )


def differences(output: Json, window: Json) -> list[str]:
    expected = recompute(output, window)
    if expected.keys() != window["hrv"].keys():
        return [f"the measures differ: {sorted(expected.keys() ^ window['hrv'].keys())}"]
    wrong = [
        f"{name} is {window['hrv'][name]}, not {value:.4f}"
        for name, value in expected.items()
        if not abs(window["hrv"][name] - value) <= COUNTED.get(name, RELATIVE_TOLERANCE * value)
    ]
    score = window["stress"]["poincare_entropy"]["score"]
    if not abs(score - poincare_entropy_score(expected)) <= 0.2:
        wrong.append(f"the score is {score}, not {poincare_entropy_score(expected):.3f}")
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    program = parser.parse_args().program
    faults, checked = [], 0
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(program, Path(folder))
        for seed, (mean_s, broken, window_s) in enumerate(
            [(0.85, False, 300), (0.6, True, 300), (1.1, True, 600)]
        ):
            record = write_record(bench.data / "w.hea", made_up_wave(seed, mean_s, broken), RATE_HZ)
            output = bench.run(record, ["--set", f"monitor.window_s={window_s}"])
            for window in output["windows"][::3]:
                checked += 1
                place = f"wave {seed} from {window['start_s']} s"
                faults += [f"{place}: {fault}" for fault in differences(output, window)]
    print(*faults, f"{checked} windows checked, {len(faults)} differences", sep="\n")
    return 1 if faults or checked == 0 else 0


if __name__ == "__main__":
    sys.exit(main())
