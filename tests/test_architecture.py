"""The import rules. Imports inside functions count too."""

import ast
import graphlib
import importlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MAY_IMPORT = {
    "bearings": set(),
    "rotor": {"bearings"},
    "fatigue": set(),
    "uncertainty": set(),
    "runnerload": {"bearings", "rotor", "fatigue", "uncertainty"},
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in MAY_IMPORT
    for path in (ROOT / package).rglob("*.py")
}

# Storage has two levels: these serve the logic, and the rest takes finished results and reports.
BASIC_STORAGE = {"atomic_files", "folder_names", "format_version"}
LAYERS = ["base", "logic", "report", "saving", "interface"]


def folder(module):
    """The package in `runnerload`, or else the module itself."""
    parts = module.split(".")
    if parts[:2] == ["runnerload", "storage"] and set(parts[2:]) - BASIC_STORAGE:
        return "runnerload.storage (saving)"
    return ".".join(parts[:2])


def layer(module):
    """Whatever is not named here is logic, so a new package is under the rules at once."""
    named = {
        "runnerload.errors": "base",
        "runnerload.section": "base",
        "runnerload.storage": "base",
        "runnerload.units": "base",
        "runnerload.workers": "base",
        "runnerload.report": "report",
        "runnerload.storage (saving)": "saving",
        "runnerload": "interface",
        "runnerload.__main__": "interface",
        "runnerload.cli": "interface",
    }
    return named.get(folder(module), "logic")


def within(module, package):
    return f"{module}.".startswith(f"{package}.")


def application_imports():
    """Pairs of an application's module and what it imports, even if only to name a type."""
    modules = [module for module in FILES if within(module, "runnerload")]
    return [(module, name) for module in modules for name in imports(module, types=True)]


def imports(module, types=False):
    """With the imports that only name a type, if `types`."""
    tree = ast.parse(FILES[module].read_text(encoding="utf-8"))
    typing = [
        n for n in tree.body if isinstance(n, ast.If) and ast.unparse(n.test) == "TYPE_CHECKING"
    ]
    skipped = {id(node) for block in typing for node in ast.walk(block)}
    for node in ast.walk(tree):
        if id(node) in skipped and not types and module != "runnerload":
            continue
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module}: a relative import would escape these rules"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    used = {name.split(".")[0] for m in FILES if m.split(".")[0] == package for name in imports(m)}
    assert used & MAY_IMPORT.keys() <= MAY_IMPORT[package] | {package}
    if package != "runnerload":
        assert not used & {"pathlib", "os", "pint", "rich", "typer", "h5py", "polars", "matplotlib"}


def test_no_layer_imports_one_above_it():
    upward = [
        (module, name)
        for module, name in application_imports()
        if within(name, "runnerload") and LAYERS.index(layer(name)) > LAYERS.index(layer(module))
    ]
    assert upward == []


def test_only_the_report_draws_and_formats():
    presenting = {"jinja2", "matplotlib", "rich", "typer", "xlsxwriter"}
    users = {
        (folder(module), name.split(".")[0])
        for module, name in application_imports()
        if name.split(".")[0] in presenting and layer(module) != "report"
    }
    assert users <= {("runnerload.cli", "typer"), ("runnerload.workers", "rich")}  # progress bar


def test_the_means_of_the_report_know_no_result():
    means = "runnerload.report.means"
    used = {name for module, name in application_imports() if within(module, means)}
    others = {name for name in used if within(name, "runnerload") and not within(name, means)}
    assert {layer(name) for name in others} <= {"base"}


def test_a_case_does_not_import_specimens():
    used = {folder(n) for module, n in application_imports() if within(module, "runnerload.case")}
    assert "runnerload.specimens" not in used


def test_at_most_six_loose_modules():
    assert len(list((ROOT / "runnerload").glob("*.py"))) <= 6


def test_a_file_name_means_one_thing():
    counts = Counter(path.name for path in FILES.values() if path.name != "__init__.py")
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("part", [folder, str], ids=["folders", "modules"])
def test_no_cycles_between_modules_or_between_folders(part):
    graph = {part(module): set() for module in FILES}
    for module in FILES:
        graph[part(module)] |= {part(name) for name in imports(module) if name in FILES} - {
            part(module)
        }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


@pytest.mark.parametrize("package", [*MAY_IMPORT, "fatigue.weakest_link"])
def test_every_public_name_exists_and_is_documented(package):
    module = importlib.import_module(package)
    assert (ROOT / package.split(".")[0] / "py.typed").exists()
    assert all(getattr(module, name) is not None for name in module.__all__)
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in module.__all__ if f"`{name}" not in page] == []


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, runnerload.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert "typer" in loaded.stdout.split()
    assert not {"numpy", "numba", "pydantic", "pint", "matplotlib"} & set(loaded.stdout.split())
