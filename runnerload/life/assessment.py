"""Damage at a case's hot spots, and life under its operating patterns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

import fatigue
from runnerload.campaign.campaign import sound_campaign
from runnerload.campaign.evaluation import DIRECTIONS, along
from runnerload.campaign.runs import RunResult, evaluate_runs, reference_run
from runnerload.case.life import HotSpotSection
from runnerload.case.loading import CaseLike, as_case
from runnerload.case.model import Case
from runnerload.case.provenance import input_hashes
from runnerload.errors import InputError, at
from runnerload.life.results import CurveVariant, DamageAssessment, HotSpot
from runnerload.life.stress import History, counted, gauge_histories
from runnerload.life.summing import Law, pattern_lives, relative_curve, run_damages
from runnerload.signals.findings import Findings
from runnerload.signals.series import Series
from runnerload.workers import Workers, workers


@dataclass(frozen=True)
class Forces:
    """The runs' inferred loads; there are none where only gauges are assessed."""

    method: str | None
    runs: Mapping[str, RunResult]

    @property
    def covs(self) -> dict[str, float]:
        return {name: run.budget.cov or 0.0 for name, run in self.runs.items() if run.budget}


def damage(
    case: CaseLike,
    *,
    method: str | None = None,
    budget: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> DamageAssessment:
    """Miner sums at each hot spot, what a start or stop costs, and the life under each pattern."""
    case, findings = as_case(case), Findings()
    if not (case.hot_spots or case.patterns):
        raise InputError(f"{case.path}: has no [hot_spots] and no [patterns]; add one of them.")
    forces = Forces(None, {})
    if case.shaft and (case.patterns or any(s.channel is None for s in case.hot_spots.values())):
        with workers(jobs, scheduler, progress) as pool:
            forces = infer_forces(case, method, budget and bool(case.patterns), findings, pool)
    return assess(case, forces, findings, input_hashes(case))


def infer_forces(
    case: Case, method: str | None, budget: bool, findings: Findings, pool: Workers
) -> Forces:
    campaign = sound_campaign(case, method, findings)
    runs = evaluate_runs(campaign, findings, pool, budget=budget, compare=False)
    return Forces(campaign.method, runs)


def assess(
    case: Case, forces: Forces, findings: Findings, inputs: Mapping[str, str]
) -> DamageAssessment:
    curves = build_curves(case)
    reference = reference_run(case, forces.runs or case.runs)
    histories = {
        name: spot_histories(case, name, curves, forces, findings) for name in case.hot_spots
    }
    findings.raise_errors()
    spots = {}
    for name, spot in case.hot_spots.items():
        covs = forces.covs if spot.channel is None else {}
        with at(f"{case.path}: hot_spots.{name}"):
            spots[name] = _hot_spot(case, spot, curves, histories[name], reference, covs)
        for warning in _warnings(spot, spots[name], curves):
            findings.warn(f"hot_spots.{name}: {warning}")
    by_force = {}
    if forces.runs and case.patterns:
        law = Law(relative_curve(case.analysis.sn_exponent or 0.0, 1e5), absolute=False)
        by_force = pattern_lives(case, law, force_histories(forces), forces.covs)
    warnings = tuple(findings.warnings)
    return DamageAssessment(case, forces.method, reference, spots, by_force, inputs, warnings)


def build_curves(case: Case) -> dict[str, fatigue.SNCurve]:
    curves = {}
    for name, entry in case.curves.items():
        with at(f"{case.path}: curves.{name}"):
            curves[name] = entry.build()
    return curves


def law_of(case: Case, spot: HotSpotSection, curves: Mapping[str, fatigue.SNCurve]) -> Law:
    rule = spot.mean_stress.build() if spot.mean_stress else None
    if spot.curve is None:
        return Law(relative_curve(case.analysis.sn_exponent or 0.0, 1e8), rule, absolute=False)
    return Law(curves[spot.curve], rule, static_stress=spot.static_stress)


def _history(run: RunResult, direction: float, gain: float = 1.0, shift: float = 0.0) -> History:
    time = run.loads.time
    series = Series(time[0], 1 / (time[1] - time[0]), along(run.loads.runner_force, direction))
    return counted(series, run.duration, gain, shift)


def force_histories(forces: Forces) -> dict[str, History]:
    """Each run's runner force in N, in the direction of its ELRF."""
    return {
        name: _history(run, run.counted["runner_force"].direction or 0.0)
        for name, run in forces.runs.items()
    }


def spot_histories(
    case: Case, name: str, curves: Mapping[str, fatigue.SNCurve], forces: Forces, findings: Findings
) -> dict[str, History]:
    spot = case.hot_spots[name]
    if spot.stress_per_force is None:
        return gauge_histories(case, name, list(forces.runs or case.runs), findings)
    gain, law = spot.stress_per_force * spot.stress_concentration, law_of(case, spot, curves)
    # With a mean-stress rule, a pull and a push differ.
    directions = np.r_[DIRECTIONS, DIRECTIONS + math.pi] if law.mean_stress else DIRECTIONS
    unlimited = replace(law, curve=law.curve.without_endurance_limit())

    def harm(run: RunResult, direction: float) -> tuple[float, float]:
        stress = gain * along(run.loads.runner_force, direction) + spot.static_stress
        cycles = fatigue.rainflow(stress)
        return law.sum(cycles).total, unlimited.sum(cycles).total

    histories = {}
    for key, run in forces.runs.items():
        with at(f"{case.path}: hot_spots.{name}: run '{key}'"):
            worst = max((harm(run, direction), direction) for direction in directions.tolist())[1]
        histories[key] = _history(run, worst, gain, spot.static_stress)
    return histories


def _hot_spot(
    case: Case, spot: HotSpotSection, curves: Mapping[str, fatigue.SNCurve],
    histories: Mapping[str, History], reference: str, covs: Mapping[str, float],
) -> HotSpot:  # fmt: skip
    law, sums, variants = law_of(case, spot, curves), {}, []
    for run, history in histories.items():
        with at(f"run '{run}'"):
            sums[run] = law.sum(history.cycles)
    for name, curve in curves.items():
        for form in dict.fromkeys([curve, curve.without_endurance_limit()]):
            runs = run_damages(Law(form, law.mean_stress), histories, reference)
            variants.append(CurveVariant(name, form.endurance_limit is not None, runs))
    return HotSpot(
        curve=spot.curve,
        exponent=law.curve.exponent,
        runs=run_damages(law, histories, reference),
        variants=tuple(variants),
        patterns=pattern_lives(case, law, histories, covs),
        histories=histories,
        sums=sums,
    )


def _warnings(
    entry: HotSpotSection, spot: HotSpot, curves: Mapping[str, fatigue.SNCurve]
) -> list[str]:
    warnings = [warning for curve in curves.values() for warning in curve.warnings]
    if entry.curve is not None:
        warnings += [warning for total in spot.sums.values() for warning in total.warnings]
    for run, history in spot.histories.items():
        if (peak := np.abs(history.residue).max()) > entry.yield_strength:
            warnings.append(
                f"in run '{run}' the stress reaches {peak / 1e6:.0f} MPa, above the yield strength "
                f"of {entry.yield_strength / 1e6:.0f} MPa; an S-N curve does not hold there."
            )
    warnings += [f"the relative damage is {run.note}." for run in spot.runs.values() if run.note]
    return warnings + [f"pattern '{k}': {v.note}." for k, v in spot.patterns.items() if v.note]
