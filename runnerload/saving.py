"""Writes the files of an analysis or of a damage assessment."""

import re
from functools import partial
from os import PathLike
from pathlib import Path

from runnerload.analysis import Analysis
from runnerload.formats import VERSION
from runnerload.life.results import DamageAssessment
from runnerload.output.files import Content, json_text, write_files
from runnerload.output.page import html_page, tables_of
from runnerload.output.table import Column, Table
from runnerload.output.workbook import workbook
from runnerload.report.damage import matrix_tables
from runnerload.report.loads import spectra_table
from runnerload.report.pages import analysis_chapters, damage_chapters
from runnerload.stored import write_loads


def save(result: Analysis | DamageAssessment, folder: str | PathLike[str]) -> Path:
    """Write report.html, results.json, tables.xlsx and, for an analysis, loads.h5.

    Either all of them are replaced or none. Gives the report's path.
    """
    outputs = {Path(folder) / name: content for name, content in documents(result).items()}
    if isinstance(result, Analysis):
        loads = {name: run.loads for name, run in result.runs.items()}
        writer = partial(write_loads, loads=loads, method=result.method, warnings=result.warnings)
        outputs[Path(folder) / "loads.h5"] = writer
    write_files(outputs, result.case.input_files())
    return Path(folder) / "report.html"


def documents(result: Analysis | DamageAssessment) -> dict[str, Content]:
    if isinstance(result, Analysis):
        chapters, topic = analysis_chapters(result), f"Runner load, {result.method} method"
        more = [spectra_table(result), *(matrix_tables(result.damage) if result.damage else [])]
    else:
        chapters, topic, more = damage_chapters(result), "Damage and life", matrix_tables(result)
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
