"""Calibration on the simulated campaigns whose inputs are off their drawings, and its speed."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import runnerload
from benchmarks.campaign import command, long_case

UNITS = ("built-kaplan-1", "built-kaplan-2", "built-umbrella")
TARGETS = {"case.toml": "14 %, 2.5 sd", "case-low-station.toml": "4.5 %, 2.5 sd"}


def _accuracy(folder: Path, file: str) -> Iterator[tuple[str, str, str]]:
    errors = []
    for unit in UNITS:
        result = runnerload.calibrate(folder / unit / file)
        truth = json.loads((folder / unit / "truth.json").read_text())
        built = json.loads((folder / unit / "built.json").read_text())["bearings"]["TGB"]
        own = [
            (run.stated_elrf / true - 1, run.elrf / true - 1, run.cov)
            for run, true in ((result.runs[name], truth[name]["elrf_N"]) for name in result.runs)
        ]
        runs = "; ".join(f"{100 * b:+.0f} % to {100 * a:+.1f} ± {100 * u:.1f} %" for b, a, u in own)
        clearance = result.case.bearings["TGB"].clearance / built["clearance_m"] - 1
        yield f"{unit}/{file}", f"{runs}; clearance {100 * clearance:+.1f} %", "clearance 4 %"
        errors += own
    before, after, _ = 100 * np.sqrt(np.mean(np.square(errors), axis=0))
    worst = max(abs(np.log1p(error)) / cov for _, error, cov in errors)
    measured = f"{before:.0f} % to {after:.1f} % RMS; worst run {worst:.1f} claimed sd"
    yield f"All runs with {file}", measured, TARGETS[file]


def figures(campaign: Path) -> Iterator[tuple[str, str, str]]:
    folder = campaign.resolve().parent
    if absent := [unit for unit in UNITS if not (folder / unit).is_dir()]:
        yield "built campaigns", f"skipped: {folder / absent[0]} is absent", ""
        return
    for file in TARGETS:
        yield from _accuracy(folder, file)
    exact = runnerload.calibrate(campaign / "case.toml").runs.values()
    moved = max(abs(run.elrf / run.stated_elrf - 1) for run in exact)
    yield "Kaplan A, whose case is exact: the largest move", f"{100 * moved:.1f} %", "3 %"
    with tempfile.TemporaryDirectory() as name:
        out = Path(name, "out")
        seconds, peak = command("calibrate", folder / UNITS[0] / "case.toml", "--out", out)
        yield f"`calibrate` of {UNITS[0]}, with its report", f"{seconds:.1f} s, {peak}", "30 s"
        for length in (30, 300):
            case = long_case(campaign, Path(name), length)
            seconds, peak = command("calibrate", case, "--out", out)
            yield (
                f"`calibrate` of one run of {length} s",
                f"{seconds:.1f} s, {peak}",
                "in proportion",
            )
