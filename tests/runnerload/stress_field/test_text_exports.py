"""Ansys text exports of the beam: two elements over the height, where linear-extremes is exact."""

import pytest

from tests.runnerload.stress_field.files import BEAM, MATERIAL, refused

VOLUMES = "Element Number\tVolume (mm³)\n7\t500,0\n9\t5,e+002\n"
ROWS = [(e, 10 * e + n, f"{200 * (n % 2)},0") for e in (9, 7) for n in range(8)]
HEADING = "Element Number\tNode Number\tEquivalent (von-Mises) Stress (MPa)"


def table(heading, rows):
    return "\n".join([heading, *("\t".join(map(str, row)) for row in rows)]) + "\n"


STRESS = table(HEADING, ROWS)


@pytest.fixture
def run(cli, tmp_path):
    def assess(stress=STRESS, volumes=VOLUMES, flags=(), encoding="cp1252"):
        paths = tmp_path / "stress.txt", tmp_path / "volumes.txt"
        for path, text in zip(paths, (stress, volumes), strict=True):
            path.write_text(text, encoding=encoding, newline="\r\n")
        flags = "--volumes", paths[1], "--method", "linear-extremes", *flags
        return cli("weakest-link", paths[0], *MATERIAL, "--json", *flags)

    return assess


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_decimal_commas_and_units_in_the_headings(run, encoding):
    result = run(encoding=encoding).json
    assert (result["effective_stress_Pa"], result["volume_m3"]) == pytest.approx((BEAM, 1e-6))


def test_components_with_locations_and_units_by_flag(run):
    heading = "Node\tElement\tX Location (mm)\tSX\tSY\tSZ\tSXY\tSYZ\tSXZ"
    stress = table(heading, [(n, e, 1, 0, 0, 0, 0, 0, s) for e, n, s in ROWS])
    flags = "--stress-unit", "MPa", "--length-unit", "mm"
    result = run(stress, VOLUMES.replace(" (mm³)", ""), flags).json
    assert result["effective_stress_Pa"] == pytest.approx(BEAM * 3**0.5)


def test_mean_from_another_export_is_joined_by_numbers(run, tmp_path):
    rows = [(e, n, 900 * (n % 2)) for e, n, _ in reversed(ROWS)]
    (tmp_path / "mean.txt").write_text(table("Element\tNode\tSum (MPa)", rows), encoding="utf-8")
    result = run(flags=["--mean-file", tmp_path / "mean.txt"]).json
    assert result["effective_stress_Pa"] == pytest.approx(2 * BEAM)


def test_comparison_has_the_shortcuts_alone(run, tmp_path):
    result = run(flags=["--compare", "--out", tmp_path / "out"]).json
    assert len(result["zones"]["whole model"]["comparison"]) == 6
    assert not list((tmp_path / "out").glob("*.vtu"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flags": ["--method", "exact"]}, "Choose a shortcut"),
        ({"flags": ["--stress-unit", "Pa"]}, "heading says MPa"),
        ({"volumes": VOLUMES + "7\t1,0\n"}, "line 4 repeats"),
        ({"volumes": VOLUMES + "8\t1,0\n"}, "element 8 has a volume but no stress"),
        ({"volumes": VOLUMES.replace("7\t", "8\t")}, "element 7 has no volume"),
        ({"volumes": VOLUMES.replace("500", "-500")}, "element 7 has no positive volume"),
        ({"volumes": VOLUMES.replace("Volume", "Mass")}, "'Volume'"),
        ({"stress": table(HEADING, ROWS[:10])}, "element 7 has fewer than four nodes"),
        ({"stress": table(HEADING, [*ROWS, (7, 99, "")])}, "element 7 has a node whose stress"),
        ({"stress": table("Node\tStress (MPa)", [row[1:] for row in ROWS])}, "which element"),
        ({"stress": table("a\tb\tc", ROWS)}, "no column 'Element Number'"),
    ],
)
def test_bad_exports_are_refused(run, changes, words):
    refused(run(**changes), words)
