"""The wheel, outside the checkout, as a user on a locked-down Windows machine would meet it."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_the_demo_runs_from_the_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site, work = tmp_path / "program filer å", tmp_path / "mätning 1"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert (site / "runnerload" / "cases" / "kaplan-a" / "start-1.h5").exists()
    assert list(site.glob("*.dist-info/licenses/LICENSE"))
    assert sum(f.stat().st_size for f in (site / "runnerload/cases/kaplan-a").iterdir()) < 4e6
    # A file in the place of each cache folder makes it unwritable, even for an administrator.
    for package in site.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    work.mkdir()
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONIOENCODING": "cp1252"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=work, env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode("cp1252")
        return done.stdout.decode("cp1252")

    assert "program filer å" in run("-c", "import runnerload; print(runnerload.__file__)")
    assert "start-1" in run("-m", "runnerload", "demo", "--out", "resultat å ε")
    assert json.loads((work / "resultat å ε" / "results.json").read_text())["method"] == "dynamic"
