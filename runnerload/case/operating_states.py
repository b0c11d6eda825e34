"""What a run's condition says about the unit: is it starting, is it loaded, is it excited?"""

import re
from collections.abc import Iterator

from runnerload.case.case_model import Case

_LETTERS = re.compile(r"[^\W\d_]+")
_UNEXCITED = ("start", "stop", "speednoload")
_LIKE_A_START = re.compile(r"start|stop|shut ?down|run ?(up|down)\b|coast")
_LIKE_NO_LOAD = re.compile(
    r"no ?load|\bsnl\b|\bidl|runaway|overspeed|\broll\b|standstill|unexcited"
)


def _words(case: Case, run: str) -> str:
    """The condition without capitals, digits and signs, so that "Start_2" is a start."""
    return " ".join(_LETTERS.findall(case.condition(run).casefold()))


def runs_in(case: Case, condition: str) -> list[str]:
    """The runs in that condition, however they spell it."""
    letters = "".join(_LETTERS.findall(condition.casefold()))
    return [run for run in case.runs if _words(case, run).replace(" ", "") == letters]


def is_excited(case: Case, run: str) -> bool:
    """Does the magnetic pull act?"""
    stated = case.runs[run].excited
    return _words(case, run).replace(" ", "") not in _UNEXCITED if stated is None else stated


def is_start_or_stop(case: Case, run: str) -> bool:
    return bool(_LIKE_A_START.search(_words(case, run)))


def is_loaded(case: Case, run: str) -> bool:
    idle = is_start_or_stop(case, run) or _LIKE_NO_LOAD.search(_words(case, run))
    return is_excited(case, run) and not idle


def excitation_doubts(case: Case) -> Iterator[str]:
    """A warning for each run that is excited by default, although its name suggests otherwise."""
    if not (case.generator and case.generator.magnetic_stiffness):
        return
    for name, run in case.runs.items():
        if run.excited is None and is_excited(case, name) and not is_loaded(case, name):
            yield (
                f"runs.{name}.excited is not given, and '{case.condition(name)}' is not one of "
                "the conditions start, stop and speed-no-load, so the magnetic pull is taken to "
                "act. Say excited = true or false."
            )
