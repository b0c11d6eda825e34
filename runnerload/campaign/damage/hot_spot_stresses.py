"""A hot spot's stresses in every run: from its gauge, or from the inferred runner force."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bearings.arrays import Real
from runnerload.campaign.open_campaign import sound_campaign
from runnerload.campaign.run_model import DIRECTIONS, along
from runnerload.campaign.run_results import RunResult, evaluate_runs
from runnerload.case.case_model import Case
from runnerload.errors import at
from runnerload.life.damage_sums import Law
from runnerload.life.stress_histories import History, counted, gauge_histories
from runnerload.signals.even_series import Series
from runnerload.signals.findings import Findings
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
        ways = force_ways(forces, law, gain, spot.static_stress)
        worst = {}
        for key, run in forces.runs.items():
            with at(f"run '{key}'"):
                harms = [law.harm(way[key].cycles) for way in ways]
            series = _force_along(run, _directions(law)[harms.index(max(harms))])
            worst[key] = counted(series, run.duration, gain, spot.static_stress)
    return Stresses(worst, ways)


def force_ways(
    forces: Forces, law: Law, gain: float = 1.0, shift: float = 0.0
) -> list[Mapping[str, History]]:
    """For each direction, every run's history of gain · force + shift."""
    return [
        {
            name: counted(_force_along(run, direction), run.duration, gain, shift, spectrum=False)
            for name, run in forces.runs.items()
        }
        for direction in _directions(law)
    ]


def _directions(law: Law) -> Real:
    """With a mean-stress rule, a pull and a push differ."""
    return np.concatenate([DIRECTIONS, DIRECTIONS + math.pi]) if law.mean_stress else DIRECTIONS


def _force_along(run: RunResult, direction: float) -> Series:
    time = run.loads.time
    return Series(time[0], 1 / (time[1] - time[0]), along(run.loads.runner_force, direction))
