"""A hot spot's stresses in every run: from its gauge, or from the inferred runner force."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from runnerload.campaign.campaign import sound_campaign
from runnerload.campaign.evaluation import DIRECTIONS, along
from runnerload.campaign.runs import RunResult, evaluate_runs
from runnerload.case.model import Case
from runnerload.errors import at
from runnerload.life.histories import History, counted, gauge_histories
from runnerload.life.summing import Law
from runnerload.signals.findings import Findings
from runnerload.signals.series import Series
from runnerload.workers import Workers


@dataclass(frozen=True)
class Forces:
    """The runs' inferred loads; there are none where only gauges are assessed."""

    method: str | None
    runs: Mapping[str, RunResult]

    @property
    def covs(self) -> dict[str, float]:
        return {name: run.budget.cov or 0.0 for name, run in self.runs.items() if run.budget}


@dataclass(frozen=True)
class Stresses:
    """`worst` has each run in its own worst direction. Each of `ways` has all runs in one
    direction, as a point on the runner meets them through a year. A gauge has only one."""

    worst: Mapping[str, History]
    ways: list[Mapping[str, History]]


def infer_forces(
    case: Case, method: str | None, budget: bool, findings: Findings, pool: Workers
) -> Forces:
    campaign = sound_campaign(case, method, findings)
    runs = evaluate_runs(campaign, findings, pool, budget=budget, compare=False)
    return Forces(campaign.method, runs)


def spot_stresses(case: Case, name: str, law: Law, forces: Forces, findings: Findings) -> Stresses:
    spot = case.hot_spots[name]
    if spot.stress_per_force is None:
        histories = gauge_histories(case, name, list(forces.runs or case.runs), findings)
        return Stresses(histories, [histories])
    with at(f"{case.path}: hot_spots.{name}"):
        gain = spot.stress_per_force * spot.stress_concentration
        return force_stresses(forces, law, gain, spot.static_stress)


def force_stresses(forces: Forces, law: Law, gain: float = 1.0, shift: float = 0.0) -> Stresses:
    """Of gain · force + shift."""

    def history(run: RunResult, direction: float, spectrum: bool = False) -> History:
        time = run.loads.time
        series = Series(time[0], 1 / (time[1] - time[0]), along(run.loads.runner_force, direction))
        return counted(series, run.duration, gain, shift, spectrum=spectrum)

    # With a mean-stress rule, a pull and a push differ.
    directions = np.r_[DIRECTIONS, DIRECTIONS + math.pi] if law.mean_stress else DIRECTIONS
    ways: list[Mapping[str, History]] = [
        {name: history(run, direction) for name, run in forces.runs.items()}
        for direction in directions.tolist()
    ]
    worst = {}
    for name, run in forces.runs.items():
        with at(f"run '{name}'"):
            harms = [law.harm(way[name].cycles) for way in ways]
        worst[name] = history(run, directions[harms.index(max(harms))], spectrum=True)
    return Stresses(worst, ways)
