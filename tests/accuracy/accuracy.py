#!/usr/bin/python3
"""Measures `pulsegate analyze` on reference recordings, and fails on a figure past its floor."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

import ecg_figures
import pulse_figures
import stress_figures
from pulse_figures import WARD_SETS, Figures
from recordings import SKIPPED, Bench

# Each task with the sets that it needs.
TASKS: dict[str, tuple[Callable[[Bench], Figures], tuple[str, ...]]] = {
    "invariance": (pulse_figures.invariance, WARD_SETS),
    "beats": (pulse_figures.beats, (*WARD_SETS, "icu_alarms")),
    "pulse": (pulse_figures.pulse, (*WARD_SETS, "icu_alarms")),
    "spectrum": (pulse_figures.spectrum, (*WARD_SETS, "icu_alarms")),
    "hrv": (pulse_figures.hrv, WARD_SETS),
    "breathing": (pulse_figures.breathing, WARD_SETS),
    "alarms": (pulse_figures.alarms, ("icu_alarms",)),
    "sites": (pulse_figures.sites, ("physiokit",)),
    "spo2": (pulse_figures.spo2, ("red_ir",)),
    "qrs": (ecg_figures.qrs, tuple(ecg_figures.LEADS)),
    "qrs_copies": (ecg_figures.copies, ("mitdb",)),
    "stress": (stress_figures.stress, stress_figures.STUDIES),
    "wrist_alarms": (pulse_figures.wrist_alarms, stress_figures.STUDIES),
    "motion": (stress_figures.motion, ("physiokit", "capnobase")),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path, help="the folder that holds the sets")
    parser.add_argument("tasks", nargs="*", help=f"any of {', '.join(TASKS)}; all by default")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", dest="settings")
    arguments = parser.parse_args()
    if unknown := set(arguments.tasks) - set(TASKS):
        parser.error(f"no such task: {', '.join(sorted(unknown))}")
    flags = [word for setting in arguments.settings for word in ("--set", setting)]
    bench = Bench(arguments.program, arguments.data, flags)
    floors = json.loads(Path(__file__).with_name("floors.json").read_text())

    failed = skipped = False
    for task in arguments.tasks or TASKS:
        measure, sets = TASKS[task]
        if absent := [name for name in sets if not bench.headers(name)]:
            print(f"{task}: skipped, since {bench.data} has no {', '.join(absent)}")
            skipped = True
            continue
        for name, value in measure(bench):
            floor = floors.get(f"{task}.{name}", {})
            holds = floor.get("min", value) <= value <= floor.get("max", value)
            bounds = " ".join(f"{side} {bound}" for side, bound in floor.items())
            print(f"{task + '.' + name:54} {value:8.3f}  {bounds:10}{'' if holds else 'WORSE'}")
            failed |= not holds
    if failed:
        return 1
    return SKIPPED if skipped else 0


if __name__ == "__main__":
    sys.exit(main())
