"""Fatigue load, uncertainty and life of hydropower runners, from shaft measurements.

The names in `__all__` are the public interface; the modules below are private. Each is imported
when it is first used, so that a quick command stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from runnerload.formats import VERSION

if TYPE_CHECKING:
    from runnerload.analysis import Analysis, analyze
    from runnerload.campaign.curve import BearingCurves, bearing
    from runnerload.campaign.loads import Loads
    from runnerload.campaign.ranking import Ranking, rank
    from runnerload.campaign.runs import RunResult
    from runnerload.case.loading import load_case
    from runnerload.case.model import Case
    from runnerload.checking import Checkup, check
    from runnerload.counting import Count, count
    from runnerload.errors import ComputationError, InputError
    from runnerload.factors.exceedance import Ratios, ratios
    from runnerload.factors.lifetime import LifeReliability, reliability
    from runnerload.factors.safety import SafetyFactor, safety_factor
    from runnerload.fleet import Fleet, analyze_fleet
    from runnerload.life.assessment import damage
    from runnerload.life.chain import case_reliability
    from runnerload.life.results import DamageAssessment
    from runnerload.recordings.inspection import Inspection, inspect
    from runnerload.recordings.options import FileOptions
    from runnerload.saving import save
    from runnerload.specimens.compare import PoolingCheck, sn_compare
    from runnerload.specimens.fit import CurveFit, sn_fit
    from runnerload.specimens.table import SpecimenLayout
    from runnerload.stored import read_loads, read_results
    from runnerload.stress_field.assessment import weakest_link
    from runnerload.stress_field.result import WeakestLink

__version__ = VERSION
__all__ = [
    "Analysis",
    "BearingCurves",
    "Case",
    "Checkup",
    "ComputationError",
    "Count",
    "CurveFit",
    "DamageAssessment",
    "FileOptions",
    "Fleet",
    "InputError",
    "Inspection",
    "LifeReliability",
    "Loads",
    "PoolingCheck",
    "Ranking",
    "Ratios",
    "RunResult",
    "SafetyFactor",
    "SpecimenLayout",
    "WeakestLink",
    "analyze",
    "analyze_fleet",
    "bearing",
    "case_reliability",
    "check",
    "count",
    "damage",
    "inspect",
    "load_case",
    "rank",
    "ratios",
    "read_loads",
    "read_results",
    "reliability",
    "safety_factor",
    "save",
    "sn_compare",
    "sn_fit",
    "weakest_link",
]

_HOMES = {
    "analysis": "Analysis analyze",
    "campaign.curve": "BearingCurves bearing",
    "campaign.loads": "Loads",
    "campaign.ranking": "Ranking rank",
    "campaign.runs": "RunResult",
    "case.loading": "load_case",
    "case.model": "Case",
    "checking": "Checkup check",
    "counting": "Count count",
    "errors": "ComputationError InputError",
    "factors.exceedance": "Ratios ratios",
    "factors.lifetime": "LifeReliability reliability",
    "factors.safety": "SafetyFactor safety_factor",
    "fleet": "Fleet analyze_fleet",
    "life.assessment": "damage",
    "life.chain": "case_reliability",
    "life.results": "DamageAssessment",
    "recordings.inspection": "Inspection inspect",
    "recordings.options": "FileOptions",
    "saving": "save",
    "specimens.compare": "PoolingCheck sn_compare",
    "specimens.fit": "CurveFit sn_fit",
    "specimens.table": "SpecimenLayout",
    "stored": "read_loads read_results",
    "stress_field.assessment": "weakest_link",
    "stress_field.result": "WeakestLink",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # so that a type checker still finds a misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"runnerload.{module}"), name)
        raise AttributeError(f"module 'runnerload' has no attribute '{name}'")
