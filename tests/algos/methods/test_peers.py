"""LinBox and PARI. Their own tests run where `charlab[peers]` is installed."""

import subprocess
import sys
from importlib import metadata, util

import pytest

import algos
import harness

# They take over signals, so they run in a process of their own.
PROGRAM = """
import sys, numpy as np, algos
from tests.oracles import random_matrix
method, *orders = sys.argv[1:]
for q in map(int, orders):
    matrix = random_matrix(np.random.default_rng(0), "hankel-like", q, 12)[0] if q else algos.toeplitz([2**70, 0, -1])
    for solve in (algos.charpoly, algos.minpoly):
        result = solve(matrix, method)
        assert result.certified and result.method == method
        assert result.coefficients == solve(matrix, "dense-krylov").coefficients
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "module", "orders"),
    [("linbox", "sage", [0, 251, 7340033]), ("pari", "cypari2", [0, 2, 243, 2**127 - 1])],
)
def test_a_peer_agrees_with_our_methods(method, module, orders):
    if not util.find_spec(module):
        pytest.skip("charlab[peers] is not installed")
    subprocess.run([sys.executable, "-c", PROGRAM, method, *map(str, orders)], check=True)


@pytest.mark.parametrize("method", ["linbox", "pari"])
def test_a_missing_peer_is_refused_with_the_command_that_installs_it(method, monkeypatch, tmp_path):
    def missing(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", missing)
    with pytest.raises(algos.UnsupportedError, match=r"pip install 'charlab\[peers\]'"):
        algos.charpoly(algos.toeplitz([1, 2], field=7), method)
    with pytest.raises(harness.HarnessError, match=r"pip install 'charlab\[peers\]'"):
        harness.run({"grid": {"method": method, "n": [4]}}, tmp_path)
