"""The reliability of a hot spot, from a campaign's yearly spectrum and budget."""

from dataclasses import replace

from runnerload.campaign.damage.hot_spot_stresses import Forces, infer_forces, spot_stresses
from runnerload.case.case_file import CaseLike, as_case
from runnerload.case.case_model import Case
from runnerload.errors import InputError, at, suggestion
from runnerload.factors import lifetime_reliability
from runnerload.factors.random_curve import strength_of
from runnerload.life.damage_sums import law_of, load_cov, worst_year
from runnerload.life.operating_patterns import joined, pattern_name
from runnerload.signals.findings import Findings
from runnerload.workers import workers
from uncertainty import Characteristic, FatigueProblem


def case_reliability(
    case: CaseLike,
    *,
    years: int,
    hot_spot: str | None = None,
    pattern: str | None = None,
    cov_load: float | None = None,
    cov_stress: float = 0.0,
    cov_miner: float = 0.3,
    safety_factor: float | None = None,
    target_beta: float | None = None,
    characteristic: Characteristic = "mean-2sd",
    collapse_probability: float = 1.0,
    seed: int = 0,
    progress: bool = False,
) -> lifetime_reliability.LifeReliability:
    """Reliability of a hot spot, on the median of its curve, with the load's cov from the budget.

    The stresses are taken as they are, unless `safety_factor` or `target_beta` asks for a design.
    """
    case, findings = as_case(case), Findings()
    name, pattern = _spot_name(case, hot_spot), pattern_name(case, pattern)
    spot = case.hot_spots[name]
    if spot.curve is None:
        raise InputError(f"{case.path}: hot_spots.{name}: needs a curve with scatter.")
    with at(f"{case.path}: curves.{spot.curve}"):
        curves = {spot.curve: case.curves[spot.curve].build_unlowered()}
        strength, simplified = strength_of(curves[spot.curve])
    forces = Forces(None, {})
    if spot.channel is None:
        with workers(progress=progress) as pool:
            forces = infer_forces(case, None, cov_load is None, findings, pool)
    law = law_of(case, spot, curves)
    stresses = spot_stresses(case, name, law, forces, findings)
    findings.raise_errors()
    with at(f"{case.path}: hot_spots.{name}"):
        parts = worst_year(case, pattern, law, stresses.ways)
        year = joined([part.cycles for part in parts])
        if cov_load is None:
            cov_load = load_cov(parts, [law.sum(part.cycles).total for part in parts], forces.covs)
        if cov_load is None:
            raise InputError("has no budget for its load. Give --cov-load.")
        summed = law.sum(year)
        problem = FatigueProblem(
            summed.amplitudes, year.counts, strength, years=years,
            cov_load=cov_load, cov_stress=cov_stress, cov_miner=cov_miner,
            characteristic=characteristic, collapse_probability=collapse_probability,
        )  # fmt: skip
    if safety_factor is None and target_beta is None:
        result = lifetime_reliability.assess(problem, seed=seed)
    else:
        result = lifetime_reliability.design(
            problem, safety_factor=safety_factor, target_beta=target_beta, seed=seed
        )
    warnings = (*findings.warnings, *simplified, *summed.warnings, *result.warnings)
    return replace(result, warnings=warnings)


def _spot_name(case: Case, asked: str | None) -> str:
    if asked is None and len(case.hot_spots) == 1:
        return next(iter(case.hot_spots))
    if asked is None or asked not in case.hot_spots:
        choice = suggestion(asked or "", case.hot_spots)
        raise InputError(f"{case.path}: name one of its hot spots with --hot-spot. {choice}")
    return asked
