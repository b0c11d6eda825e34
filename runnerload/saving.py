"""Writes the files of any result."""

from os import PathLike
from pathlib import Path

from runnerload.analysis import Analysis
from runnerload.counting import Count
from runnerload.factors.lifetime import LifeReliability
from runnerload.factors.lifetime_blocks import reliability_files
from runnerload.life.results import DamageAssessment
from runnerload.output.files import write_files
from runnerload.report.counting import count_files
from runnerload.report.files import analysis_files, damage_files
from runnerload.specimens.compare import PoolingCheck
from runnerload.specimens.compare_blocks import comparison_files
from runnerload.specimens.fit import CurveFit
from runnerload.specimens.fit_blocks import fit_files
from runnerload.stress_field.files import weakest_link_files
from runnerload.stress_field.result import WeakestLink

Savable = (
    Analysis | DamageAssessment | Count | CurveFit | PoolingCheck | LifeReliability | WeakestLink
)


def save(result: Savable, folder: str | PathLike[str]) -> Path:
    """Write what the result's command writes with --out, and give the report's path.

    Either all files are replaced or none, and never an input.
    """
    match result:
        case Analysis():
            files, inputs = analysis_files(result), result.case.input_files()
        case DamageAssessment():
            files, inputs = damage_files(result), result.case.input_files()
        case Count():
            files, inputs = count_files(result), [result.path]
        case CurveFit():
            files, inputs = fit_files(result), [result.specimens.path]
        case PoolingCheck():
            files, inputs = comparison_files(result), [result.specimens.path]
        case LifeReliability():
            files, inputs = reliability_files(result), []
        case WeakestLink():
            files, inputs = weakest_link_files(result), list(result.input_files)
        case _:
            raise TypeError(f"a {type(result).__name__} has no files; use its to_json()")
    write_files({Path(folder, name): content for name, content in files.items()}, inputs)
    return Path(folder, next(iter(files)))
