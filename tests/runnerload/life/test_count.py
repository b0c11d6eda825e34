import csv

import pytest

from runnerload import count, save

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
FLAGS = ("--channel", "force", "--exponent", 3, "--cycles", 10)


@pytest.fixture
def record(tmp_path):
    def write(values, timed=False):
        path = tmp_path / "record.csv"
        lines = [f"{i / 2},{v}" if timed else f"{v}" for i, v in enumerate(values)]
        path.write_text("\n".join(["time," * timed + "force [kN]", *lines]), encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize("timed", [False, True])
def test_the_astm_example_in_the_files_unit(cli, record, timed):
    found = cli("count", record(ASTM, timed), *FLAGS, "--json").json
    cubes = 0.5 * 1.5**3 + 1.5 * 2**3 + 0.5 * 3**3 + 4**3 + 0.5 * 4.5**3
    assert found["equivalent_amplitude"] == pytest.approx((cubes / 10) ** (1 / 3))
    assert (found["cycle_count"], found["largest_range"], found["unit"]) == (4, 9, "kN")


def test_repeated_residue_and_the_files(cli, record, tmp_path):
    out = tmp_path / "out"
    done = cli("count", record([-10, 6, 0, 4, 2]), *FLAGS, "--residue", "repeat", "--out", out)
    assert "repeating the record" in done.out
    rows = list(csv.reader((out / "cycles.csv").read_text(encoding="utf-8").splitlines()))
    assert rows[0] == ["range [kN]", "mean [kN]", "count"]
    assert [list(map(float, row)) for row in rows[1:]] == [[4, 2, 1], [16, -2, 1]]
    assert "load spectra" in (out / "report.html").read_text(encoding="utf-8")


def test_a_flat_channel_gives_zero_and_a_warning(record, tmp_path):
    result = count(record([2, 2, 2]), "force", exponent=5, cycles=1)
    assert save(result, tmp_path / "out").exists()
    assert result.equivalent.amplitude == result.largest_range == 0
    assert "never changes" in result.warnings[0]


@pytest.mark.parametrize(
    ("values", "flags", "words"),
    [
        ([0, 9, "NaN", 1, 2, 0], (), "sample 3 (index 2, at 1 s) is NaN"),
        (ASTM, ("--channel", "forse"), "Did you mean 'force'?"),
        (ASTM, ("--exponent", "-1"), "exponent must be a positive"),
        (ASTM, ("--cycles", "nan"), "cycles must be a positive"),
    ],
)
def test_bad_input(cli, record, values, flags, words):
    done = cli("count", record(values, timed=True), *FLAGS, *flags)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize("gap", ["", "-"])
def test_a_line_skipped_amid_a_lone_column_is_named(cli, record, gap):
    (warning,) = cli("count", record([0, 9, gap, 1, 2]), *FLAGS, "--json").json["warnings"]
    assert "line 4 holds no number" in warning
    assert cli("count", record([0, 9, 1, 2, "", ""]), *FLAGS, "--json").json["warnings"] == []
