"""The module that has the package's name."""

import subprocess
import sys

import pytest

import algos
import charlab
import harness
from algos import lab, theory


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_it_offers_the_names_of_both_packages():
    assert set(charlab.__all__) == {*algos.__all__, *harness.__all__, "lab", "theory"} < set(dir(charlab))
    assert all(getattr(charlab, name) is getattr(home, name) for home in (algos, harness) for name in home.__all__)
    assert (charlab.lab, charlab.theory) == (lab, theory) and not hasattr(charlab, "nothing")


def test_it_loads_lazily_and_tells_its_version(tmp_path):
    done = python(tmp_path, "-X", "importtime", "-m", "charlab", "--version")
    assert done.stdout == f"charlab {charlab.__version__}\n" and "numpy" not in done.stderr


@pytest.mark.parametrize(
    ("own", "arguments"),
    [
        ("algos.py", ["-m", "charlab", "charpoly"]),
        ("harness/__init__.py", ["-m", "charlab", "--help"]),
        ("algos.py", ["-c", "import charlab; charlab.charpoly"]),
        ("harness.py", ["-c", "from charlab import run"]),
        ("algos/__init__.py", ["-c", "import harness"]),
    ],
)
def test_a_module_of_the_users_that_hides_ours_is_named(tmp_path, own, arguments):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("raise SystemExit('it was run')")
    done = python(tmp_path, *arguments)
    assert done.returncode and f"{own} hides the package" in done.stderr
