"""Rainflow counting against its peers, each called in its fastest way on the same signal."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import signal

import fatigue

SAMPLES = 10_000_000
EXPONENT, CYCLES = 5.0, 1e7


def _best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _pylife(samples: np.ndarray) -> object:
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    return FourPointDetector(recorder=LoopValueRecorder()).process(samples)


def _rust_fatigue(samples: np.ndarray) -> object:
    import rustfatigue

    return rustfatigue.damage_equiv_load(samples, EXPONENT, int(CYCLES))


def _typhoon(samples: np.ndarray) -> object:
    import typhoon

    return typhoon.rainflow(samples)


def _peer_times(samples: np.ndarray) -> dict[str, float | None]:
    """Seconds for each peer; None for one that is not installed."""
    peers = {
        "pyLife": partial(_pylife, samples),
        "rust-fatigue": partial(_rust_fatigue, samples),
        "typhoon-rainflow": partial(_typhoon, samples.astype(np.float32)),  # its own type
    }
    times: dict[str, float | None] = {}
    for name, work in peers.items():
        try:
            times[name] = _best_time(work, 3)
        except ImportError:
            times[name] = None
    return times


def _rate(seconds: float) -> str:
    return f"{SAMPLES / seconds / 1e6:.0f} million samples/s"


def _against_peers(name: str, samples: np.ndarray, target: int) -> Iterator[tuple[str, str, str]]:
    ours = _best_time(partial(fatigue.equivalent_load, samples, EXPONENT, CYCLES), 5)
    yield f"equivalent_load, {name}", _rate(ours), ""
    yield f"rainflow, {name}", _rate(_best_time(partial(fatigue.rainflow, samples), 3)), ""
    times = _peer_times(samples)
    for peer, seconds in times.items():
        yield f"{peer}, {name}", "not installed" if seconds is None else _rate(seconds), ""
    if measured := [seconds for seconds in times.values() if seconds is not None]:
        lead = f"{min(measured) / ours:.1f} times"
        yield f"equivalent_load over the fastest peer, {name}", lead, f"{target} times or more"


def figures() -> Iterator[tuple[str, str, str]]:
    white = np.random.default_rng(1).standard_normal(SAMPLES)
    smooth = signal.sosfilt(signal.butter(4, 1 / 20, fs=1, output="sos"), white)
    yield from _against_peers("low-passed noise", smooth, 3)
    yield from _against_peers("white noise", white, 2)
    x, y, angles = smooth[:36_000], smooth[36_000:72_000], np.radians(np.arange(0, 180, 10))
    seconds = _best_time(partial(fatigue.directional_loads, x, y, EXPONENT, CYCLES, angles), 50)
    yield "directional_loads, 18 directions of 36,000 samples", f"{seconds * 1e3:.2f} ms", ""
