"""A case made ready for evaluation: its machine built, its recordings read and checked."""

from dataclasses import dataclass

import rotor
from runnerload.campaign.case_films import Films, read_films
from runnerload.campaign.case_rotor import build_rotor, choose_method, defaults_taken, require_shaft
from runnerload.campaign.run_model import RunModel
from runnerload.campaign.solution_warnings import layout_warnings
from runnerload.campaign.source_variations import correlations_of, idle_sources, sources_of
from runnerload.case.case_model import Case, Method
from runnerload.errors import at
from runnerload.signals.findings import Findings
from runnerload.signals.measured_run import MeasuredRun, measure_runs
from uncertainty import linear_budget


@dataclass(frozen=True, eq=False)
class Campaign:
    case: Case
    method: Method
    films: Films
    machine: rotor.Rotor
    layout: rotor.Layout
    runs: dict[str, MeasuredRun]

    def model(self, run: str, method: Method | None = None) -> RunModel:
        return RunModel(self.case, self.runs[run], self.films, self.layout, method or self.method)


def open_campaign(
    case: Case, method: str | None, findings: Findings, runs: list[str] | None = None
) -> Campaign | None:
    """Goes on after an error, to find them all. None if there is no machine to evaluate."""
    require_shaft(case)
    with findings.collecting():
        sources = sources_of(case)
        correlations = correlations_of(case, sources)
        with at(f"{case.path}: uncertainty"):  # a budget of nothing tries the correlations
            linear_budget(lambda _: 0.0, [s.input for s in sources], correlations=correlations)
    measured = measure_runs(case, runs or list(case.runs), findings)
    with findings.collecting():
        films = read_films(case)
        chosen, warnings = choose_method(case, films, method)
        with at(case.path):
            machine = build_rotor(case, films)
            layout = rotor.layout(machine, case.analysis.unknowns)
        warnings += defaults_taken(case, chosen)
        warnings += layout_warnings(machine, layout, case.analysis.unknowns is not None)
        if idle := idle_sources(case):
            warnings.append(f"uncertainty: the case has nothing that {', '.join(idle)} could move.")
        findings.warnings[:0] = warnings
        return Campaign(case, chosen, films, machine, layout, measured)
    return None


def sound_campaign(
    case: Case, method: str | None, findings: Findings, runs: list[str] | None = None
) -> Campaign:
    """The campaign, or one InputError with everything that is wrong."""
    campaign = open_campaign(case, method, findings, runs)
    if campaign is not None and not campaign.runs and not findings.errors:
        findings.refuse(f"{case.path}: runs: no run has tachometer pulses.")
    findings.raise_errors()
    assert campaign is not None
    return campaign
