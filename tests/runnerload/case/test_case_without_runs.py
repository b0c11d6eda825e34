"""A case that is written before its campaign."""

import re

import pytest

from runnerload import InputError, load_case

LIFE = '[hot_spots.root]\nstress_per_force = "1 MPa/kN"\n[patterns.base]\nstarts = 100\n'


def without_runs(path, more=""):
    path.write_text(re.sub(r"\[runs\..*", "", path.read_text(), flags=re.S) + more)
    return path


@pytest.mark.parametrize(
    "command", ["analyze", "check", "rank", "damage", "reliability --years 40"]
)
def test_commands_that_need_recordings_refuse_it(example, cli, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = without_runs(example("tabulated-films"), LIFE)
    outcome = cli(*command.split(), case)
    assert outcome.status == 2
    assert f"{case}: runs: is missing" in outcome.err
    assert "runnerload simulate" in outcome.err


def test_a_fleet_lists_it_as_failed(example, cli, tmp_path):
    cases = [without_runs(example(name)) for name in ("tabulated-films", "kaplan-a")]
    outcome = cli("analyze", *cases, "--out", tmp_path / "out")
    assert (outcome.status, outcome.err.count("runs: is missing")) == (2, 2)


def test_its_bearings_have_the_same_curves(example, cli):
    case = example("tabulated-films")
    before = cli("bearing", case, "turbine", "--json").json
    assert cli("bearing", without_runs(case), "turbine", "--json").json == before


def test_a_case_without_a_shaft_still_needs_runs(example):
    case = example("runner-gauge")
    case.write_text(re.sub(r"\[runs\.[^\]]*\]\n(\w.*\n)*", "", case.read_text()))
    with pytest.raises(InputError, match="runs: is missing"):
        load_case(case)
