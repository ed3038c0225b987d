#!/usr/bin/python3
"""Fits the two constants of lib/vitals/stress_model.hpp, and tests the model on held-out people.

The inputs are the reasons that `pulsegate analyze` gives for its index, which do not depend on
the constants. A model that also uses RMSSD is fitted beside it, for comparison.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np
from scipy.special import expit

from recordings import SKIPPED, Array, Bench, Result
from stress_figures import STUDIES, auc, labels

MODEL = Path(__file__).resolve().parents[2] / "lib/vitals/stress_model.hpp"
Person = tuple[Array, Array]


def inputs(result: Result) -> Array:
    """For each second: 1, the pulse over rest, and the logarithm of RMSSD over its rest value."""
    rows = np.full((len(result.output["seconds"]) + 1, 3), np.nan)
    for second in result.output["seconds"]:
        if second["stress_reasons"]:
            text = ", ".join(second["stress_reasons"])
            pulse = re.search(r"pulse (\d+) (above|below)", text)
            rmssd = re.search(r"RMSSD (up|down) (\d+)", text)
            over_bpm = int(pulse[1]) * (1 if pulse[2] == "above" else -1) if pulse else 0
            change_pct = int(rmssd[2]) * (1 if rmssd[1] == "up" else -1) if rmssd else 0
            rows[second["t"]] = 1, over_bpm, np.log1p(max(change_pct, -99) / 100)
    return rows


def fit(people: list[Person]) -> Array:
    """Logistic regression by Newton's method."""
    rows, label = (np.concatenate(column) for column in zip(*people, strict=True))
    weights = np.zeros(rows.shape[1])
    for _ in range(12):
        chance = expit(rows @ weights)
        weights += np.linalg.solve(rows.T * chance * (1 - chance) @ rows, rows.T @ (label - chance))
    return weights


def held_out(people: list[Person]) -> str:
    """Each person is scored by a model fitted to all the others."""
    scored = [
        (rows @ fit(people[:i] + people[i + 1 :]), label) for i, (rows, label) in enumerate(people)
    ]
    pooled = auc(*(np.concatenate(column) for column in zip(*scored, strict=True)))
    return f"AUC {np.mean([auc(*person) for person in scored]):.3f} by person, {pooled:.3f} pooled"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path, help="the folder that holds the sets")
    arguments = parser.parse_args()
    bench = Bench(arguments.program, arguments.data)
    if not all(bench.headers(study) for study in STUDIES):
        print(f"skipped, since {bench.data} lacks {' or '.join(STUDIES)}")
        return SKIPPED

    studies: dict[str, list[Person]] = {study: [] for study in STUDIES}
    for study, members in studies.items():
        for result in bench.results(study):
            rows, label = inputs(result), labels(result)
            known = ~np.isnan(rows[:, 0] + label)
            members.append((rows[known], label[known]))
    everyone = [person for members in studies.values() for person in members]

    def pulse_only(people: list[Person]) -> list[Person]:
        return [(rows[:, :2], label) for rows, label in people]

    for study, members in studies.items():
        print(f"{study} alone: {fit(pulse_only(members)).round(3)}")
    print(f"pulse and RMSSD: {fit(everyone).round(3)}, held out {held_out(everyone)}")
    print(f"pulse: held out {held_out(pulse_only(everyone))}")
    source, stale = MODEL.read_text(), False
    for name, value in zip(
        ("kStressIntercept", "kStressPerBpm"), fit(pulse_only(everyone)), strict=True
    ):
        written = re.search(rf"{name} = (\S+)F;", source)
        matches = written is not None and abs(float(written[1]) / value - 1) < 0.05
        print(f"{name} = {value:.3g}{'' if matches else f', which {MODEL.name} does not have'}")
        stale |= not matches
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
