"""Miner sums of runs and of years, on a curve or from the exponent alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import mean

import fatigue
from runnerload.case.case_model import Case
from runnerload.case.life_sections import HOUR, HotSpotSection
from runnerload.life.damage_results import PatternLife, RunDamage
from runnerload.life.operating_patterns import Part, joined, yearly_parts
from runnerload.life.stress_histories import History
from uncertainty import PROBABILITIES, load_ratio


@dataclass(frozen=True)
class Law:
    """How cycles turn into damage. Unless `absolute`, the curve's level is arbitrary.

    `static_stress` is the part of the mean that does not come from the load.
    """

    curve: fatigue.SNCurve
    mean_stress: fatigue.MeanStressRule | None = None
    absolute: bool = True
    static_stress: float = 0.0

    def sum(self, cycles: fatigue.Cycles) -> fatigue.Damage:
        return fatigue.miner_sum(cycles, self.curve, mean_stress=self.mean_stress)

    def harm(self, cycles: fatigue.Cycles) -> tuple[float, float]:
        """Ranks loads by their damage; below an endurance limit, by what it would be without."""
        unlimited = replace(self, curve=self.curve.without_endurance_limit())
        total = self.sum(cycles).total
        return total, total if unlimited == self else unlimited.sum(cycles).total


def _relative_curve(case: Case, level: float) -> fatigue.SNCurve:
    """A curve that serves for ratios; `level` is of the size of the load, against overflow."""
    return fatigue.SNCurve.line(
        amplitude=level, cycles=1e6, exponent=case.analysis.sn_exponent or 0
    )


def force_law(case: Case) -> Law:
    return Law(_relative_curve(case, 1e5), absolute=False)


def law_of(case: Case, spot: HotSpotSection, curves: Mapping[str, fatigue.SNCurve]) -> Law:
    rule = spot.mean_stress.build() if spot.mean_stress else None
    if spot.curve is None:
        return Law(_relative_curve(case, 1e8), rule, absolute=False)
    return Law(curves[spot.curve], rule, static_stress=spot.static_stress)


def worst_year(
    case: Case, pattern: str, law: Law, ways: Sequence[Mapping[str, History]]
) -> list[Part]:
    """The pattern's cycles in the direction in which the whole year does the most damage."""
    years = (yearly_parts(case, pattern, histories) for histories in ways)
    return max(years, key=lambda parts: law.harm(joined([part.cycles for part in parts])))


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole and math.isfinite(part / whole) else None


def run_damages(law: Law, histories: Mapping[str, History], reference: str) -> dict[str, RunDamage]:
    sums = {name: law.sum(history.cycles).total for name, history in histories.items()}
    why = "all its cycles lie below the endurance limit"
    if not (law.curve.endurance_limit and histories[reference].cycles.counts.size):
        why = "it has no cycle that counts"
    damages = {}
    for name, total in sums.items():
        damage = total if law.absolute else None
        if (ratio := _ratio(total, sums[reference])) is None:
            note = f"unbounded: the reference run '{reference}' does no damage, since {why}"
            damages[name] = RunDamage(damage, None, None, note)
        else:
            seconds = ratio * histories[reference].duration
            damages[name] = RunDamage(damage, seconds / histories[name].duration, seconds / HOUR)
    return damages


def load_cov(
    parts: Sequence[Part], damages: Sequence[float], covs: Mapping[str, float]
) -> float | None:
    """The runs' covs, weighted by damage: the same sources move them all, so none cancels."""
    if not all(run in covs for part in parts for run in part.runs):
        return None
    each = [mean(covs[run] for run in part.runs) for part in parts]
    weighted = sum(cov * damage for cov, damage in zip(each, damages, strict=True))
    return weighted / sum(damages) if sum(damages) else max(each)


def pattern_lives(
    case: Case, law: Law, ways: Sequence[Mapping[str, History]], covs: Mapping[str, float]
) -> dict[str, PatternLife]:
    lives, first = {}, None
    for name in case.patterns:
        parts = worst_year(case, name, law, ways)
        damages = [law.sum(part.cycles).total for part in parts]
        total, cov = sum(damages), load_cov(parts, damages, covs)
        first = total if first is None else first
        shares: dict[str, float] = {}
        for part, damage in zip(parts, damages, strict=True):
            shares[part.name] = shares.get(part.name, 0.0) + (_ratio(damage, total) or 0.0)
        note = "" if first else "the first pattern does no damage, so the ratio is unbounded"
        year = joined([part.cycles for part in parts])
        lives[name] = PatternLife(
            yearly_damage=total if law.absolute else None,
            life_years=_ratio(1, total) if law.absolute else None,
            damage_ratio=_ratio(total, first),
            shares=shares,
            cov_load=cov,
            lives=_lives(law, year, cov) if law.absolute and cov is not None else {},
            note=note if total else "unbounded: no cycle of this pattern does damage",
        )
    return lives


def _lives(law: Law, year: fatigue.Cycles, cov: float) -> dict[float, float | None]:
    """The load is raised and summed again, since a knee or a limit changes the exponent."""
    lives: dict[float, float | None] = {}
    for probability in PROBABILITIES:
        ratio = load_ratio(cov, probability)
        means = law.static_stress + ratio * (year.means - law.static_stress)
        try:
            total = law.sum(replace(year, ranges=ratio * year.ranges, means=means)).total
        except ValueError:  # the mean then reaches the strength
            total = math.inf
        lives[probability] = _ratio(1, total)
    return lives
