"""The examples in the README, the docs and the public docstrings are run, and their links are followed."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.test_public import public_objects

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_python(text, names, place):
    example = doctest.DocTestParser().get_doctest(text, names, place, place, 0)
    report = []
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append, clear_globs=False)
    assert result.attempted, f"{place} has no example"
    assert not result.failed, "".join(report)
    return example.globs


def assert_shown(expected, output):
    assert doctest.OutputChecker().check_output(expected, output, doctest.ELLIPSIS), (
        f"shown:\n{expected}\ngot:\n{output}"
    )


def run_console(text):
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)(?:\$ echo \$\?\n(\d+)\n)?", text, re.MULTILINE)
    assert steps
    for command, expected, code in steps:
        script = f'kstage() {{ {shlex.quote(sys.executable)} -m exact "$@"; }}; set -o pipefail; {command}'
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
        done = subprocess.run(["bash", "-c", script], capture_output=True, encoding="utf-8", env=environment)
        assert done.returncode == int(code or 0), f"{command}\n{done.stderr}"
        assert_shown(expected, done.stdout)


def blocks(page, *kinds):
    return [(kind, text) for kind, text in BLOCK.findall(page.read_text(encoding="utf-8")) if kind in kinds]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon", "console")], ids=lambda p: p.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs/examples", tmp_path / "examples"))
    names = {}
    for kind, text in blocks(page, "pycon", "console"):
        if kind == "pycon":
            names = run_python(text, names, page.name)
        else:
            run_console(text)


@pytest.mark.slow
def test_the_readme_shows_its_commands_as_they_are(kstage):
    (_, first), (_, shown), (_, second) = blocks(PAGES[0], "sh", "text")[:3]
    assert_shown(shown, kstage(*first.split("/kstage ")[1].split()).out)
    assert second in (ROOT / ".ci/run").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", public_objects())
def test_every_public_name_has_an_example(name):
    assert run_python(public_objects()[name].__doc__, {}, name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)', text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")


def test_the_guide_shows_the_cvxpy_example_that_it_runs():
    (_, shown), *_ = blocks(ROOT / "docs/testing.md", "python")
    assert (ROOT / "docs/examples/with_cvxpy.py").read_text(encoding="utf-8").endswith(shown)
