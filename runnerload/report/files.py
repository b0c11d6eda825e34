"""The files of an analysis or of a damage assessment."""

import re
from functools import partial

from runnerload.analysis import Analysis
from runnerload.formats import VERSION
from runnerload.life.results import DamageAssessment
from runnerload.output.files import Content, json_text
from runnerload.output.page import Chapter, html_page, tables_of
from runnerload.output.table import Column, Table
from runnerload.output.workbook import workbook
from runnerload.report.damage import matrix_tables
from runnerload.report.loads import spectra_table
from runnerload.report.pages import analysis_chapters, damage_chapters
from runnerload.stored import write_loads


def analysis_files(result: Analysis) -> dict[str, Content]:
    more = [spectra_table(result), *(matrix_tables(result.damage) if result.damage else [])]
    topic = f"Runner load, {result.method} method"
    loads = {name: run.loads for name, run in result.runs.items()}
    writer = partial(write_loads, loads=loads, method=result.method, warnings=result.warnings)
    return _documents(result, topic, analysis_chapters(result), more) | {"loads.h5": writer}


def damage_files(result: DamageAssessment) -> dict[str, Content]:
    return _documents(result, "Damage and life", damage_chapters(result), matrix_tables(result))


def _documents(
    result: Analysis | DamageAssessment, topic: str, chapters: list[Chapter], more: list[Table]
) -> dict[str, Content]:
    first, *tables = tables_of(chapters)
    warnings = Table("Warnings", [Column("Warning")], [[warning] for warning in result.warnings])
    return {
        "report.html": html_page(result.case.name, f"{topic}. runnerload {VERSION}", chapters),
        "results.json": json_text(result.to_json()),
        "tables.xlsx": workbook([first, warnings, *tables, *more]),
    }


def folder_name(name: str) -> str:
    """A case's name as a folder that every system accepts."""
    words = "-".join(re.findall(r"[^\W_]+", name.lower()))
    return f"{words[:60] or 'case'}-results"
