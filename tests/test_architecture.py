"""The import rules. Imports inside functions count too."""

import ast
import graphlib
import importlib
import subprocess
import sys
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


def imports(module):
    """Without the imports that only name a type."""
    tree = ast.parse(FILES[module].read_text(encoding="utf-8"))
    typing = [
        n for n in tree.body if isinstance(n, ast.If) and ast.unparse(n.test) == "TYPE_CHECKING"
    ]
    skipped = {id(node) for block in typing for node in ast.walk(block)}
    for node in ast.walk(tree):
        if id(node) in skipped and module != "runnerload":
            continue
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    used = {name.split(".")[0] for m in FILES if m.split(".")[0] == package for name in imports(m)}
    assert used & MAY_IMPORT.keys() <= MAY_IMPORT[package] | {package}
    if package != "runnerload":
        assert not used & {"pathlib", "os", "pint", "rich", "typer", "h5py", "polars", "matplotlib"}


@pytest.mark.parametrize("depth", [2, 9])
def test_no_cycles_between_modules_or_between_folders(depth):
    def part(name):
        return ".".join(name.split(".")[:depth])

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
