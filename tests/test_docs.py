"""The examples, links and names in the README and the docs."""

import doctest
import pkgutil
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from harness.cli.arguments import parser
from harness.experiment.loading import load_experiment
from harness.matrixfile.reading import parse
from harness.store import layout

ROOT = Path(__file__).parents[1]
every_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@every_page
def test_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    session = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "python")), {}, page.name, None, 0)
    assert not doctest.DocTestRunner().run(session).failed
    # The tutorial's files need each other, and it has a test of its own.
    for text in blocks(page, "toml") if page.name != "tutorial.md" else ():
        assert load_experiment(tomllib.loads(text)).experiment.grids
    for text in blocks(page, "matrix"):
        assert parse(text.encode(), None).matrix.shape == (3, 3)
    for command in re.findall(r"charlab(.*)", "".join(blocks(page, "sh"))):
        assert parser().parse_args(shlex.split(command, comments=True)).handler


@every_page
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]+)#?([^):]*)\)", page.read_text()):
        target = page.parent / path
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()


def test_the_map_of_the_paper_names_real_functions_and_tests():
    page, tests = (ROOT / "docs/paper.md").read_text(), "".join(p.read_text() for p in ROOT.glob("tests/**/test_*.py"))
    assert all(pkgutil.resolve_name(name) for name in re.findall(r"`((?:algos|harness)\.[\w.]+)`", page))
    assert not [name for name in re.findall(r"`(test_\w+)`", page) if f"def {name}(" not in tests]


def test_every_stored_column_is_documented():
    page = (ROOT / "docs/results-format.md").read_text()
    assert not [name for name in layout.SCHEMA.names if f"`{name}`" not in page]
