import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

import runnerload
from tests.runnerload.calibration.small_unit import BUILT, write_unit


@dataclass
class Calibrated:
    """`folder` holds the stated case.toml with its recordings, and the result in `calibrated`."""

    folder: Path
    true_elrfs: dict
    result: runnerload.Calibration


@pytest.fixture(scope="session")
def calibrated(tmp_path_factory):
    """The one calibration that the tests share."""
    case, true_elrfs = write_unit(tmp_path_factory.mktemp("small"), *BUILT)
    result = runnerload.calibrate(case, jobs=1)
    runnerload.save(result, case.parent / "calibrated")
    return Calibrated(case.parent, true_elrfs, result)


@pytest.fixture
def folder(calibrated, tmp_path):
    """A copy of that folder in another place, for a test to change."""
    return shutil.copytree(calibrated.folder, tmp_path / "flyttad mätning")
