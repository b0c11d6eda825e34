"""The runner force's cycles over a year, for the assessments that start from them."""

import fatigue
from runnerload.campaign.damage.hot_spot_stresses import force_ways, infer_forces
from runnerload.case.case_model import Case
from runnerload.life.damage_sums import force_law, worst_year
from runnerload.life.operating_patterns import joined, pattern_name
from runnerload.signals.findings import Findings
from runnerload.workers import workers


def yearly_force_cycles(case: Case, pattern: str | None) -> tuple[fatigue.Cycles, tuple[str, ...]]:
    """The runner force's cycles in N over one year of the pattern, and the campaign's warnings."""
    name, findings = pattern_name(case, pattern), Findings()
    with workers() as pool:
        forces = infer_forces(case, None, False, findings, pool)
    law = force_law(case)
    parts = worst_year(case, name, law, force_ways(forces, law))
    return joined([part.cycles for part in parts]), tuple(findings.warnings)
