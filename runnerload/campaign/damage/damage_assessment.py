"""Damage at a case's hot spots, and life under its operating patterns."""

from collections.abc import Mapping

import numpy as np

import fatigue
from runnerload.campaign.case_rotor import known_method
from runnerload.campaign.damage.hot_spot_stresses import (
    Forces,
    Stresses,
    force_ways,
    infer_forces,
    spot_stresses,
)
from runnerload.campaign.run_results import reference_run
from runnerload.case.case_file import CaseLike, as_case
from runnerload.case.case_model import Case
from runnerload.case.life_sections import HotSpotSection
from runnerload.case.provenance import input_hashes
from runnerload.errors import InputError, at
from runnerload.life.damage_results import CurveVariant, DamageAssessment, HotSpot
from runnerload.life.damage_sums import Law, force_law, law_of, pattern_lives, run_damages
from runnerload.signals.findings import Findings
from runnerload.workers import workers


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
    method, forces = known_method(method or case.analysis.method), Forces(None, {})
    if case.shaft and (case.patterns or any(s.channel is None for s in case.hot_spots.values())):
        with workers(jobs, scheduler, progress) as pool:
            forces = infer_forces(case, method, budget and bool(case.patterns), findings, pool)
    return assess(case, forces, findings, input_hashes(case))


def assess(
    case: Case, forces: Forces, findings: Findings, inputs: Mapping[str, str]
) -> DamageAssessment:
    curves, reference = build_curves(case), reference_run(case, forces.runs or case.runs)
    stresses = {
        name: spot_stresses(case, name, law_of(case, spot, curves), forces, findings)
        for name, spot in case.hot_spots.items()
    }
    findings.raise_errors()
    spots = {}
    for name, spot in case.hot_spots.items():
        covs = forces.covs if spot.channel is None else {}
        with at(f"{case.path}: hot_spots.{name}"):
            spots[name] = _hot_spot(case, spot, curves, stresses[name], reference, covs)
        for warning in _warnings(spot, spots[name], curves):
            findings.warn(f"hot_spots.{name}: {warning}")
    by_force = {}
    if forces.runs and case.patterns:
        law = force_law(case)
        by_force = pattern_lives(case, law, force_ways(forces, law), forces.covs)
    warnings = tuple(findings.warnings)
    return DamageAssessment(case, forces.method, reference, spots, by_force, inputs, warnings)


def build_curves(case: Case) -> dict[str, fatigue.SNCurve]:
    curves = {}
    for name, entry in case.curves.items():
        with at(f"{case.path}: curves.{name}"):
            curves[name] = entry.build()
    return curves


def _hot_spot(
    case: Case, spot: HotSpotSection, curves: Mapping[str, fatigue.SNCurve], stresses: Stresses,
    reference: str, covs: Mapping[str, float],
) -> HotSpot:  # fmt: skip
    law, histories, sums, variants = law_of(case, spot, curves), stresses.worst, {}, []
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
        patterns=pattern_lives(case, law, stresses.ways, covs),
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
    if 0 < (most := max(np.ptp(h.residue) for h in spot.histories.values())) < 1e4:
        warnings.append(
            f"the stress varies by only {most / 1e6:.2g} MPa in any run; check its scale."
        )
    warnings += [f"the relative damage is {run.note}." for run in spot.runs.values() if run.note]
    return warnings + [f"pattern '{k}': {v.note}." for k, v in spot.patterns.items() if v.note]
