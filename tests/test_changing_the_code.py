"""What follows from an edit, tried on a copy of the packages."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import harness

ROOT = Path(__file__).parents[1]
TOY = """
from algos.methods import dense_hessenberg
from algos.methods.description import Bound, Method, Needs

def solve(matrix, task):
    return dense_hessenberg.solve(matrix, task)

METHOD = Method(
    name="toy",
    title="A toy",
    summary="It claims to cost nothing.",
    solve=solve,
    stages=lambda structure, omega: {"elimination": Bound(n=3)},
    work=lambda problem, m: {},
    needs={"charpoly": Needs.NOTHING},
)
"""
CODES = """
import json
from algos import lab
from harness.trial import fingerprints, provenance
from harness.trial.spec import Trial
names = [name for name in lab.METHODS if not lab.describe_method(name).requires]
codes = {name: fingerprints.of_trial(Trial("timing", name, "toeplitz", 2, 2)).code for name in names}
print(json.dumps(codes | {"installation": provenance.installation()}))
"""


@pytest.fixture
def copy(tmp_path):
    for package in ("algos", "charlab", "harness"):
        shutil.copytree(ROOT / package, tmp_path / package)
    return tmp_path


def python(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def add_toy(copy):
    (copy / "algos/methods/toy.py").write_text(TOY)
    edit(copy / "algos/methods/registry.py", "_MODULES = (", '_MODULES = ("toy",')


@pytest.mark.slow
def test_a_new_method_takes_one_file_and_one_line(copy):
    add_toy(copy)
    (copy / "toy.toml").write_text('repeats = 1\n[grid]\nmethod = ["toy", "auto"]\nn = [40, 80, 160, 320]\n')
    python(copy, "-m", "charlab", "run", "toy.toml", "--workers", "1")
    trials = harness.load(copy / "runs/toy")
    assert set(trials["route"]) == {"toy"} and set(trials["status"]) == {"ok"} and len(trials) == 8
    assert "It claims to cost nothing." in (copy / "runs/toy/report.html").read_text()
    assert python(copy, "-c", "import charlab; print(charlab.theory.exponent('toy', 'hankel-like', 'n'))") == "3.0\n"


@pytest.mark.slow
def test_an_edit_changes_the_code_of_just_the_methods_that_can_run_it(copy):
    codes = json.loads(python(copy, "-c", CODES))
    methods = codes.keys() - {"installation"}

    def changed():
        before = codes.copy()
        codes.update(json.loads(python(copy, "-c", CODES)))
        assert before["installation"] != codes["installation"]
        return {name for name in methods if before[name] != codes[name]}

    edit(copy / "algos/kernels/dense.py", '"""', '# A comment.\n\n"""More words. ')
    edit(copy / "algos/methods/bsgs.py", 'summary="', 'summary="More words. ')
    edit(copy / "harness/analysis/series.py", "CONFIDENCE = 0.95", "CONFIDENCE = 0.9")
    assert changed() == set()
    edit(copy / "algos/kernels/dense.py", "minors[0] = 1", "minors[0] = 2")
    edit(copy / "algos/methods/power_sums.py", "field if p > n", "field if p >= n")
    assert changed() == {"dense-hessenberg", "power-sums", "power-projection", "components", "auto"}
    add_toy(copy)
    assert changed() == {"components", "auto"}
    edit(copy / "algos/kernels/lanes.py", "x.minimum(x - bound)", "x")
    assert changed() == methods
