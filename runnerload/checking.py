"""Tests a case and its signals, while the sensors can still be mended."""

from dataclasses import dataclass
from typing import Any

from runnerload.campaign.campaign import open_campaign
from runnerload.campaign.diagnosis import run_warnings
from runnerload.case.loading import CaseLike, as_case
from runnerload.case.model import Case
from runnerload.errors import ComputationError
from runnerload.life.assessment import build_curves
from runnerload.life.stress import gauge_histories
from runnerload.output.terminal import track
from runnerload.signals.findings import Findings


@dataclass(frozen=True)
class Checkup:
    """`errors` would stop an analysis; `warnings` would go into its results."""

    errors: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {"errors": list(self.errors), "warnings": list(self.warnings)}


def check(case: CaseLike, *, progress: bool = False) -> Checkup:
    """Every problem of the case and its recordings, at once. Bad input does not raise."""
    findings = Findings()
    with findings.collecting():
        case = as_case(case)
        runs = _check_shaft(case, findings, progress) if case.shaft else list(case.runs)
        for name, spot in case.hot_spots.items():
            if spot.channel is not None:
                gauge_histories(case, name, runs, findings)
        build_curves(case)
    return Checkup(tuple(findings.errors), tuple(findings.warnings))


def _check_shaft(case: Case, findings: Findings, progress: bool) -> list[str]:
    """Gives the runs that are more than a zero."""
    if (campaign := open_campaign(case, None, findings)) is None:
        return list(case.runs)
    runs = list(case.runs if findings.errors else campaign.runs)
    for name in track(campaign.runs, "Runs", len(campaign.runs), progress):
        model = campaign.model(name)
        with findings.collecting():
            try:
                for warning in run_warnings(model, model.solve(case)):
                    findings.warn(warning)
            except ComputationError as error:
                findings.refuse(str(error))
    return runs
