"""bench_length.py PROGRAM: the time and memory of `analyze --json` for ten times the length."""

import gzip
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy.typing as npt

RATE_HZ = 100


def wave(seconds: int) -> npt.NDArray[np.int16]:
    t_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    phase = 2 * np.pi * 1.2 * t_s + 0.3 * np.sin(1.5 * t_s)
    counts: npt.NDArray[np.int16] = (2000 * np.sin(phase) + 800 * np.sin(2 * phase)).astype("<i2")
    return counts


def text(seconds: int) -> bytes:
    rows = (f"{i / RATE_HZ},{value}\n" for i, value in enumerate(map(int, wave(seconds))))
    return ("time,ppg\n" + "".join(rows)).encode()


def edf(seconds: int) -> bytes:
    header = f"{0:<168}01.01.2400.00.00{512:<52}{seconds:<8}1       1   {'Pleth':104}"
    return f"{header}{'-32768  32767   ' * 2:112}{RATE_HZ:<40}".encode() + wave(seconds).tobytes()


def intervals(seconds: int) -> bytes:
    return b"rr\n" + b"980\n1010\n1030\n1000\n980\n" * (seconds // 5)


def night(seconds: int) -> bytes:
    rows = (f"{t_s},{97 - 4 * (t_s % 120 > 99)},60\n" for t_s in range(seconds))
    return ("time_s,SpO2,Pulse\n" + "".join(rows)).encode()


def measure(path: Path, piped: bool) -> tuple[float, int]:
    """CPU seconds and peak KiB. GNU time keeps this process's own memory out of the figure."""
    command = ["time", "-f", "%U %S %M", sys.argv[1], "analyze", "--json"]
    done = subprocess.run(
        [*command, "-" if piped else str(path)],
        input=path.read_bytes() if piped else b"",
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=True,
    )
    user_s, system_s, peak_kib = done.stderr.split()[-3:]
    return float(user_s) + float(system_s), int(peak_kib)


def main() -> None:
    kinds: dict[str, Callable[[int], bytes]] = {
        "text": text,
        "gzip in a pipe": lambda seconds: gzip.compress(text(seconds), 1),
        "EDF": edf,
        "intervals": intervals,
        "oximeter export": night,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording"
        for name, make in kinds.items():
            figures = []
            for hours in (1, 10):
                path.write_bytes(make(hours * 3600))
                figures.append(measure(path, piped="pipe" in name))
            (short_s, short_kib), (long_s, long_kib) = figures
            print(
                f"{name:16} {short_s:.2f} to {long_s:.2f} s ({long_s / short_s:.1f} times), "
                f"{short_kib} to {long_kib} KiB ({long_kib / short_kib:.2f} times)"
            )


if __name__ == "__main__":
    main()
