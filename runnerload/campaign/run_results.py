"""Every run of a campaign, evaluated: loads, equivalent loads, relative damage and budgets."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

import fatigue
from bearings.arrays import Complex, Real
from runnerload.campaign.budget_summary import budget_json
from runnerload.campaign.case_rotor import METHODS, against_dynamic
from runnerload.campaign.film_states import FilmState, film_states
from runnerload.campaign.generator_misfit import (
    LARGE,
    UNEXPLAINED,
    Misfit,
    RandomPart,
    has_misfit,
    misfit_band,
    pooled,
)
from runnerload.campaign.open_campaign import Campaign
from runnerload.campaign.run_budget import SCATTER, budget_of, has_budget
from runnerload.campaign.run_loads import UNITS, Loads, loads_of
from runnerload.campaign.run_model import DIRECTIONS, RunModel, Solution, along, by_direction
from runnerload.campaign.solution_warnings import residuals, run_warnings, sensor_names
from runnerload.case.case_model import Case
from runnerload.case.operating_states import is_excited
from runnerload.errors import ComputationError, InputError
from runnerload.signals.findings import Findings
from runnerload.workers import Workers
from uncertainty import Budget

T = TypeVar("T")
_ORBIT_POINTS = 40_000


@dataclass(frozen=True, eq=False)
class CountedLoad:
    """A load's equivalent amplitude and cycles; if lateral, in its worst `direction` from x'."""

    amplitude: float
    direction: float | None
    cycles: fatigue.Cycles = field(repr=False)


@dataclass(frozen=True, eq=False)
class Orbit:
    """The journal in its housing, x + iy in m. `peak` is its largest distance from the centre."""

    peak: float
    points: Complex = field(repr=False)


@dataclass(frozen=True, eq=False)
class RunResult:
    """Forces in N, times in s. `elrf` is the largest over the directions, 10° apart.

    `estimated_angle` is the time around standstill, without pulses, in which the angle is
    an estimate. `relative_damage` is None against a reference that does no damage. `residuals`
    are RMS, by sensor, in m or as a strain; there are none where the readings just suffice.
    `misfit` is the random load inferred on the generator, where the readings give one.
    `films` has the bearings with an oil, and `excited` says whether a magnetic pull would act.
    """

    condition: str
    window: tuple[float, float]
    elrf: float
    elrf_x: float
    elrf_y: float
    elrf_by_method: Mapping[str, float]
    estimated_angle: float
    counted: Mapping[str, CountedLoad]
    orbits: Mapping[str, Orbit]
    residuals: Mapping[str, float]
    loads: Loads = field(repr=False)
    relative_damage: float | None = None
    budget: Budget | None = None
    films: Mapping[str, FilmState] = field(default_factory=dict)
    excited: bool = True
    misfit: Misfit | None = None

    @property
    def duration(self) -> float:
        return self.window[1] - self.window[0]


def run_json(run: RunResult, exponent: float) -> dict[str, Any]:
    return {
        "condition": run.condition,
        "window_s": list(run.window),
        "duration_s": run.duration,
        "elrf_N": run.elrf,
        "elrf_x_N": run.elrf_x,
        "elrf_y_N": run.elrf_y,
        "direction_rad": run.counted["runner_force"].direction,
        "relative_damage": run.relative_damage,
        "elrf_by_method_N": dict(run.elrf_by_method),
        "estimated_angle_s": run.estimated_angle,
        "equivalent_loads": {
            f"{name}_{UNITS[name].replace(' ', '')}": load.amplitude
            for name, load in run.counted.items()
        },
        "orbit_peak_m": {name: orbit.peak for name, orbit in run.orbits.items()},
        "residual_rms_m": of_kind(run.residuals, "probes"),
        "residual_rms_strain": of_kind(run.residuals, "gauges"),
        "excited": run.excited,
        "misfit": run.misfit.share if run.misfit else None,
        "films": {name: film.to_json() for name, film in run.films.items()},
        "budget": None if run.budget is None else budget_json(run.budget, exponent),
    }


def of_kind(by_sensor: Mapping[str, float], kind: str) -> dict[str, float]:
    """The entries of "probes" or of "gauges", by the name of their bearing or station."""
    return {k.removeprefix(f"{kind} "): v for k, v in by_sensor.items() if k.startswith(kind)}


def reference_run(case: Case, runs: Mapping[str, object]) -> str:
    return case.analysis.reference or next(iter(runs))


def evaluate_runs(
    campaign: Campaign, findings: Findings, workers: Workers, *, budget: bool, compare: bool
) -> dict[str, RunResult]:
    """`compare` adds the ELRF by the other method."""
    # Budgets come first, so that their work and the kept histories are not in memory at once.
    budgets = budgets_of(campaign, findings, workers) if budget else {}
    other = _with_other_method(campaign, findings) if compare else None
    runs = _each_run(campaign, findings, workers, partial(_evaluate, campaign, other, findings))
    _warn_of_misfit(campaign.case, runs, findings)
    warn_of_budgets(campaign.case, list(budgets.values()), findings)
    runs = {name: replace(run, budget=budgets.get(name)) for name, run in runs.items()}
    return _with_relative_damage(campaign.case, runs, findings)


def _each_run(
    campaign: Campaign, findings: Findings, workers: Workers, work: Callable[[str], T]
) -> dict[str, T]:
    """Raises once, with the bad input of every run."""
    done = {}
    for name in workers.track(campaign.runs, "Runs", len(campaign.runs)):
        try:
            with findings.collecting():
                done[name] = work(name)
        except ComputationError:
            findings.raise_errors()  # bad input in an earlier run is the likelier cause
            raise
    findings.raise_errors()
    return done


def budgets_of(campaign: Campaign, findings: Findings, workers: Workers) -> dict[str, Budget]:
    case, budgets = campaign.case, {}
    if not (wanted := [name for name in campaign.runs if has_budget(case, name)]):
        return {}
    elrfs = _each_run(campaign, findings, workers, lambda name: campaign.model(name).elrf(case))
    for name in wanted:
        try:
            budgets[name] = budget_of(campaign.model(name), elrfs, workers)
        except (InputError, ComputationError) as error:
            findings.warn(f"run '{name}' has no budget, and so no uncertainty. {error}")
    return budgets


def warn_of_budgets(case: Case, budgets: list[Budget], findings: Findings) -> None:
    if doubtful := sorted({t.name for budget in budgets for t in budget.terms if t.doubtful}):
        findings.warn(
            f"The linear budget is doubtful: the ELRF does not move evenly up and down with "
            f"{', '.join(doubtful)}. Sample the full model with 'runnerload rank --samples 1024'."
        )
    scattered = any(term.name == SCATTER for budget in budgets for term in budget.terms)
    if budgets and case.uncertainty.repeat_scatter and not scattered:
        findings.warn("uncertainty.repeat_scatter needs two runs of a condition, and adds nothing.")


def _evaluate(
    campaign: Campaign, other: Campaign | None, findings: Findings, name: str
) -> RunResult:
    case, method = campaign.case, campaign.method
    by_method = _elrf_to_compare(other, name, findings) if other else {}
    model = campaign.model(name)
    solution = model.solve(case)
    for warning in run_warnings(model, solution):
        findings.warn(warning)
    loads = loads_of(model, solution)
    elrfs = by_direction(case, loads.runner_force)
    histories = {name: getattr(loads, name) for name in UNITS}
    misfits = {}
    if solution.inversion.residual is not None:
        sizes = residuals(model, solution).tolist()
        misfits = dict(zip(sensor_names(solution.machine), sizes, strict=True))
    return RunResult(
        condition=case.condition(name),
        window=model.run.window,
        elrf=float(elrfs.max()),
        elrf_x=float(elrfs[0]),
        elrf_y=float(elrfs[len(elrfs) // 2]),
        elrf_by_method={method: float(elrfs.max()), **by_method},
        estimated_angle=model.run.estimated_angle,
        counted={name: _counted(case, h) for name, h in histories.items() if h is not None},
        orbits={
            guide.name: Orbit(
                float(np.abs(journal).max()),
                journal[:: math.ceil(len(journal) / _ORBIT_POINTS)].copy(),
            )
            for guide, journal, _ in model.by_guide(solution.machine, solution.inversion)
        },
        residuals=misfits,
        loads=loads,
        films=film_states(case, solution.temperatures, model.inside),
        excited=is_excited(case, name),
        misfit=_misfit(campaign, model, solution, findings),
    )


def _misfit(
    campaign: Campaign, model: RunModel, solution: Solution, findings: Findings
) -> Misfit | None:
    """Always by the dynamic method: without it, the generator's inertia would count as misfit."""
    case = campaign.case
    if against_dynamic(case, campaign.films) or not has_misfit(campaign.machine, campaign.layout):
        return None
    if campaign.method != "dynamic":
        model = replace(campaign, method="dynamic").model(model.run.name)
        try:
            solution = model.solve(case)
        except (InputError, ComputationError) as error:
            findings.warn(f"There is no misfit to judge the case by: {error}")
            return None
    return RandomPart(model, misfit_band(case, campaign.layout)).misfit(solution)


def _warn_of_misfit(case: Case, runs: Mapping[str, RunResult], findings: Findings) -> None:
    share = pooled({name: run.misfit for name, run in runs.items()}) or 0.0
    if share > (UNEXPLAINED if case.calibrated else LARGE):
        advice = "Run 'runnerload calibrate' to fit them to the recordings."
        if case.calibrated:
            advice = "The calibration could not remove it: the model does not describe this unit."
        findings.warn(
            f"The misfit is {100 * share:.1f} % of the runner force: that much random load is "
            "inferred on the generator, where there should be none. The inputs are then not those "
            f"of the unit, and the ELRF may be off by several times as much. {advice}"
        )


def _with_other_method(campaign: Campaign, findings: Findings) -> Campaign | None:
    (other,) = (method for method in METHODS if method != campaign.method)
    if against_dynamic(campaign.case, campaign.films):
        return None
    try:
        return campaign.zeroed_by(other, findings)
    except (InputError, ComputationError) as error:
        findings.warn(f"There is no {other} ELRF to compare with: {error}")
        return None


def _elrf_to_compare(other: Campaign, name: str, findings: Findings) -> dict[str, float]:
    try:
        return {other.method: other.model(name).elrf(other.case)}
    except (InputError, ComputationError) as error:
        findings.warn(f"There is no {other.method} ELRF to compare with: {error}")
        return {}


def _counted(case: Case, history: Complex | Real) -> CountedLoad:
    direction = None
    if np.iscomplexobj(history):
        lateral = np.asarray(history, dtype=complex)
        direction = float(DIRECTIONS[by_direction(case, lateral).argmax()])
        history = along(lateral, direction)
    cycles = fatigue.rainflow(history)
    return CountedLoad(_equivalent(case, cycles).amplitude, direction, cycles)


def _equivalent(case: Case, cycles: fatigue.Cycles) -> fatigue.EquivalentLoad:
    assert case.analysis.sn_exponent and case.analysis.equivalent_cycles
    return cycles.equivalent_load(case.analysis.sn_exponent, case.analysis.equivalent_cycles)


def _with_relative_damage(
    case: Case, runs: dict[str, RunResult], findings: Findings
) -> dict[str, RunResult]:
    name = reference_run(case, runs)
    loads = {
        key: (_equivalent(case, run.counted["runner_force"].cycles), run.duration)
        for key, run in runs.items()
    }
    try:
        return {
            key: replace(run, relative_damage=fatigue.relative_damage(*loads[key], *loads[name]))
            for key, run in runs.items()
        }
    except ValueError as error:
        findings.warn(f"run '{name}': {error}.")
        return runs
