"""HRV measures in NumPy and SciPy, written from their definitions in docs/measurements.md."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.interpolate import BarycentricInterpolator
from scipy.signal import detrend, periodogram
from scipy.spatial.distance import cdist

from recordings import Array


def _matches(nn_ms: Array, length: int, tolerance_ms: float) -> NDArray[np.bool_]:
    runs = sliding_window_view(nn_ms, length)
    return np.asarray(cdist(runs, runs, "chebyshev") <= tolerance_ms)


def approximate_entropy(nn_ms: Array, tolerance_ms: float) -> float:
    two, three = (np.log(_matches(nn_ms, m, tolerance_ms).mean(axis=1)).mean() for m in (2, 3))
    return float(two - three)


def sample_entropy(nn_ms: Array, tolerance_ms: float) -> float:
    two, three = _matches(nn_ms[:-1], 2, tolerance_ms), _matches(nn_ms, 3, tolerance_ms)
    return float(np.log((two.sum() - len(two)) / (three.sum() - len(three))))


def dfa_alpha1(nn_ms: Array) -> float:
    profile = np.cumsum(nn_ms - nn_ms.mean())
    sizes = np.arange(4, 17)
    spreads = [detrend(profile[: len(profile) // n * n].reshape(-1, n)).std() for n in sizes]
    return float(np.polyfit(np.log(sizes), np.log(spreads), 1)[0])


def baevsky_index(nn_ms: Array) -> float:
    counts = np.bincount((nn_ms // 50).astype(int))
    mode_s = (int(counts.argmax()) + 0.5) * 0.05
    return float(100 * counts.max() / len(nn_ms) / (2 * mode_s * np.ptp(nn_ms) / 1000))


def band_powers(end_s: Array, nn_ms: Array, follows: NDArray[np.bool_]) -> tuple[float, float]:
    """LF and HF in square milliseconds."""
    spare_s = end_s[-1] - end_s[0] - 128
    starts_s = end_s[0] + np.linspace(0, spare_s, int(np.ceil(spare_s / 64)) + 1)
    grid_s = starts_s[:, None] + np.arange(256) / 2
    tachogram = np.interp(grid_s, end_s, nn_ms)
    for i in range(1, len(nn_ms) - 2):
        if follows[i : i + 3].all():
            inside = (grid_s >= end_s[i]) & (grid_s < end_s[i + 1])
            cubic = BarycentricInterpolator(end_s[i - 1 : i + 3], nn_ms[i - 1 : i + 3])
            tachogram[inside] = cubic(grid_s[inside])
    hz, density = periodogram(tachogram, fs=2, window="hann", detrend="linear")
    power = density.mean(axis=0) * hz[1]
    return float(power[(hz >= 0.04) & (hz < 0.15)].sum()), float(
        power[(hz >= 0.15) & (hz < 0.4)].sum()
    )


def time_measures(nn_ms: Array, follows: NDArray[np.bool_]) -> dict[str, float]:
    """The published set. `follows` is false for an interval that comes after a break."""
    later, earlier = nn_ms[1:][follows[1:]], nn_ms[:-1][follows[1:]]
    return {
        "mean_nn_ms": float(nn_ms.mean()),
        "sdnn_ms": float(nn_ms.std()),
        "cv": float(nn_ms.std() / nn_ms.mean()),
        "rmssd_ms": float(np.sqrt(np.mean((later - earlier) ** 2))),
        "pnn50_pct": 100 * float(np.mean(np.abs(later - earlier) > 50)),
        "sd1_ms": float(np.std(later - earlier) / np.sqrt(2)),
        "sd2_ms": float(np.std(later + earlier) / np.sqrt(2)),
        "apen": approximate_entropy(nn_ms, 0.2 * float(nn_ms.std())),
    }


def all_measures(end_s: Array, nn_ms: Array, follows: NDArray[np.bool_]) -> dict[str, float]:
    lf_ms2, hf_ms2 = band_powers(end_s, nn_ms, follows)
    return time_measures(nn_ms, follows) | {
        "sampen": sample_entropy(nn_ms, 0.2 * float(nn_ms.std())),
        "lf_ms2": lf_ms2,
        "hf_ms2": hf_ms2,
        "lf_hf": lf_ms2 / hf_ms2,
        "dfa_alpha1": dfa_alpha1(nn_ms),
        "baevsky_index": baevsky_index(nn_ms),
    }


def poincare_entropy_score(measures: dict[str, float]) -> float:
    sd1_s, sd2_s = measures["sd1_ms"] / 1000, measures["sd2_ms"] / 1000
    return 10.64 + 203.99 * sd1_s - 108.74 * sd2_s - 8.26 * measures["apen"]
