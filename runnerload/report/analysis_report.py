"""The report of `analyze`, chapter by chapter: findings and warnings first."""

from runnerload.campaign.analysis import Analysis
from runnerload.report.chapters.damage_chapter import damage_chapter, damage_findings
from runnerload.report.chapters.films_chapter import films_chapter
from runnerload.report.chapters.histories_chapter import estimate_note, histories_chapter
from runnerload.report.chapters.loads_chapter import elrf_table, loads_chapter
from runnerload.report.chapters.settings_chapter import settings_chapter
from runnerload.report.chapters.uncertainty_chapter import (
    factor_sentence,
    governing_run,
    uncertainty_chapter,
)
from runnerload.report.chapters.unit_chapter import unit_chapter
from runnerload.report.means.page import Block, Chapter, Points, warnings_chapter
from uncertainty import damage_ratio


def findings(result: Analysis) -> list[str]:
    name = governing_run(result)
    run = result.runs[name]
    found = [
        f"The largest fatigue load on the runner is in '{name}': an equivalent lateral force "
        f"(ELRF) of {run.elrf / 1e3:.1f} kN."
    ]
    if run.relative_damage and name != result.reference:
        found.append(
            f"One minute of it does the damage of {float(f'{run.relative_damage:.3g}'):g} minutes "
            f"of '{result.reference}'."
        )
    if (budget := run.budget) and budget.cov:
        ratio = damage_ratio(budget.cov, 0.1, result.exponent)
        # A fit's noise and the model's error may be larger, but nobody can measure them better.
        inputs = [term for term in budget.terms if term.rerun or not result.case.calibrated]
        first = (inputs or budget.terms)[0]
        what = "source" if first is budget.terms[0] else "source among the inputs"
        found += [
            f"That load is uncertain by {100 * budget.cov:.1f} % (one standard deviation), so with "
            f"10 % probability the damage is over {ratio:.1f} times its estimate.",
            f"The largest {what} is {first.name}, with {100 * first.variance_share:.0f} % of the "
            "variance. Measuring it twice as well would leave an uncertainty of "
            f"{100 * (first.cov_if_halved or 0):.1f} %.",
            factor_sentence(budget),
        ]
    if result.misfit is not None:
        state = "calibrated" if result.case.calibrated else "as stated, not calibrated"
        found.append(
            f"The inputs are {state}. The misfit, which is the random load that they put on the "
            f"generator, is {100 * result.misfit:.1f} % of the runner force."
        )
    if result.temperature_note:
        found.append(result.temperature_note.text)
    return found + (damage_findings(result.damage) if result.damage else [])


def summary(result: Analysis) -> list[Block]:
    notes = [f"{k}: {estimate_note(run)}" for k, run in result.runs.items() if run.estimated_angle]
    return [elrf_table(result), Points(findings(result)), *notes]


def analysis_chapters(result: Analysis) -> list[Chapter]:
    return [
        Chapter("Findings", [Points(findings(result)), elrf_table(result)]),
        warnings_chapter(result.warnings),
        loads_chapter(result),
        uncertainty_chapter(result),
        *([damage_chapter(result.damage)] if result.damage else []),
        unit_chapter(result),
        films_chapter(result),
        histories_chapter(result),
        settings_chapter(result.case, result.inputs),
    ]
