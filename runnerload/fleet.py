"""Many cases at once. One that fails does not stop the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from runnerload.analysis import analyze
from runnerload.case.loading import load_case
from runnerload.case.model import Case
from runnerload.errors import InputError
from runnerload.formats import FORMAT, VERSION
from runnerload.output.files import Content, as_bytes, json_text, write_files
from runnerload.output.page import html_page, tables_of
from runnerload.output.workbook import workbook
from runnerload.report.files import analysis_files, folder_name
from runnerload.report.fleet import fleet_chapters
from runnerload.workers import workers


@dataclass(frozen=True)
class FleetUnit:
    """`results` is the JSON of the case's analysis; or else `error` says why there is none.

    `folder` is where its own files lie, inside the fleet's folder.
    """

    path: str
    folder: str
    results: Mapping[str, Any] | None = field(default=None, repr=False)
    error: str = ""
    bad_input: bool = False


@dataclass(frozen=True)
class Fleet:
    units: tuple[FleetUnit, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [(unit.path, unit.results["warnings"]) for unit in self.units if unit.results]
        return tuple(f"{path}: {warning}" for path, warnings in found for warning in warnings)

    def to_json(self) -> dict[str, Any]:
        cases = [
            {"case": u.path, "folder": u.folder if u.results else None, "error": u.error or None}
            | dict(u.results or {})
            for u in self.units
        ]
        return {"format": FORMAT, "version": VERSION, "cases": cases, "warnings": [*self.warnings]}


def analyze_fleet(
    cases: Iterable[str | PathLike[str]],
    *,
    out: str | PathLike[str] | None = None,
    method: str | None = None,
    budget: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Fleet:
    """Analyze each case file. `out` gets the fleet's report, and a folder for each unit."""
    paths = list(dict.fromkeys(map(Path, cases)))
    units: dict[Path, FleetUnit] = {}
    loaded: dict[Path, Case] = {}
    for path in paths:
        try:
            loaded[path] = load_case(path)
        except InputError as error:
            units[path] = FleetUnit(str(path), "", None, str(error), True)
    inputs = [*paths, *(file for case in loaded.values() for file in case.input_files())]
    task = partial(_one_unit, method=method, budget=budget, files=out is not None)
    with workers(jobs, scheduler, progress) as pool:
        outcomes = pool.mapper("Cases")(task, [_pinned(case) for case in loaded.values()])
        for (path, case), (results, files, failure) in zip(loaded.items(), outcomes, strict=True):
            folder = _free(folder_name(case.name), units.values())
            units[path] = FleetUnit(str(path), folder, results, *failure)
            if out is not None and files:
                try:
                    write_files({Path(out, folder, name): c for name, c in files.items()}, inputs)
                except InputError as error:
                    units[path] = FleetUnit(str(path), folder, None, str(error), True)
    fleet = Fleet(tuple(units[path] for path in paths))
    if out is not None:
        chapters = fleet_chapters(fleet.to_json())
        page = html_page(
            "Fleet", f"Runner load of {len(paths)} cases. runnerload {VERSION}", chapters
        )
        outputs: dict[str, Content] = {
            "report.html": page,
            "results.json": json_text(fleet.to_json()),
            "tables.xlsx": workbook(tables_of(chapters)),
        }
        write_files({Path(out, name): content for name, content in outputs.items()}, inputs)
    return fleet


def _pinned(case: Case) -> Case:
    """A worker on a cluster has another working folder."""
    case._path = case.path.resolve()
    return case


def _free(name: str, units: Iterable[FleetUnit]) -> str:
    taken, folder, number = {unit.folder for unit in units}, name, 1
    while folder in taken:
        number += 1
        folder = f"{name}-{number}"
    return folder


def _one_unit(
    case: Case, method: str | None, budget: bool, files: bool
) -> tuple[dict[str, Any] | None, dict[str, Content], tuple[str, bool]]:
    """The files come back as bytes, so a worker needs no access to the output folder."""
    try:
        result = analyze(case, method=method, budget=budget, jobs=1)
        contents = analysis_files(result) if files else {}
        return result.to_json(), {name: as_bytes(c) for name, c in contents.items()}, ("", False)
    except Exception as error:  # whatever it is, it is this case's alone
        return None, {}, (str(error) or type(error).__name__, isinstance(error, InputError))
