"""The reports of `analyze` and `damage`, chapter by chapter: findings and warnings first."""

from collections.abc import Iterator, Mapping
from typing import Any

from runnerload.analysis import Analysis
from runnerload.case.model import Case
from runnerload.case.provenance import header
from runnerload.life.results import DamageAssessment
from runnerload.output.page import Block, Chapter, Points, warnings_chapter
from runnerload.output.table import Cell, Column, Table
from runnerload.report.budgets import factor_sentence, governing_run, uncertainty_chapter
from runnerload.report.damage import damage_chapter, damage_findings
from runnerload.report.histories import estimate_note, histories_chapter
from runnerload.report.loads import elrf_table, loads_chapter
from runnerload.report.unit import unit_chapter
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
        first, ratio = budget.terms[0], damage_ratio(budget.cov, 0.1, result.exponent)
        found += [
            f"That load is uncertain by {100 * budget.cov:.1f} % (one standard deviation), so with "
            f"10 % probability the damage is over {ratio:.1f} times its estimate.",
            f"The largest source is {first.name}, with {100 * first.variance_share:.0f} % of the "
            "variance. Measuring it twice as well would leave an uncertainty of "
            f"{100 * (first.cov_if_halved or 0):.1f} %.",
            factor_sentence(budget),
        ]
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
        histories_chapter(result),
        _settings_chapter(result.case, result.inputs),
    ]


def damage_chapters(result: DamageAssessment) -> list[Chapter]:
    found = damage_findings(result)
    return [
        Chapter("Findings", [Points(found)] if found else []),
        warnings_chapter(result.warnings),
        damage_chapter(result),
        _settings_chapter(result.case, result.inputs),
    ]


def _settings_chapter(case: Case, inputs: Mapping[str, str]) -> Chapter:
    rows = list(_sections(header(case, inputs)["settings"], ""))
    note = "Every value is in SI: m, s, kg, N, Pa, K, rad, rad/s and Hz."
    return Chapter(
        "Settings and inputs",
        [
            Table("Settings", [Column("Section"), Column("Values")], rows, note),
            Table("Inputs", [Column("File"), Column("SHA-256")], list(inputs.items())),
        ],
    )


def _sections(table: Mapping[str, Any], path: str) -> Iterator[list[Cell]]:
    """A row for each table of the case that holds plain values."""
    nested = {key: value for key, value in table.items() if isinstance(value, dict)}
    plain = {key: value for key, value in table.items() if key not in nested and value != []}
    if path.startswith("uncertainty"):  # its many small tables read best in one row
        plain, nested = {k: v for k, v in table.items() if v != []}, {}
    if plain:
        yield [path or "case", _text(plain)[1:-1]]
    for key, value in nested.items():
        yield from _sections(value, f"{path}.{key}" if path else key)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return f"({', '.join(f'{k} = {_text(v)}' for k, v in value.items() if v not in ([], {}))})"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
