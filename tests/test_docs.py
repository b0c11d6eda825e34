"""Every command and Python example in the docs runs, in order, in a folder that holds cases/."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    text = page.read_text(encoding="utf-8")
    for language, code in re.findall(r"^```(sh|python)\n(.*?)^```", text, re.S | re.M):
        if language == "python":
            yield code
        else:
            lines = [shlex.split(line, comments=True) for line in code.splitlines()]
            yield from (line[1:] for line in lines if line[:1] == ["runnerload"])


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, monkeypatch, cli):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), names)
        else:
            outcome = cli(*example)
            assert outcome.status == 0, (example, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_case_reference_names_every_key():
    from runnerload import Case
    from runnerload.section import Section

    def keys(model):
        yield from model.model_fields
        for kind in model.__subclasses__():
            if kind.__module__.startswith(("runnerload.case", "runnerload.recordings")):
                yield from keys(kind)

    pages = ("case-reference.md", "file-formats.md", "sn-curves.md")
    text = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in pages)
    assert set(Case.model_fields) <= set(keys(Section))
    assert [key for key in keys(Section) if not re.search(rf"\b{key}\b", text)] == []
