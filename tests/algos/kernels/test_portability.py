import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np, algos
from algos.kernels.vector import LANES
column, row = np.random.default_rng(1).integers(0, 998244353, (2, 300))
row[0] = column[0]
A = algos.toeplitz(column, row, field=998244353)
assert algos.charpoly(A, "structured-inverse", 5).coefficients == algos.charpoly(A, "flint").coefficients
print(LANES)
"""


@pytest.mark.slow
def test_kernels_run_on_a_cpu_with_no_vector_extensions():
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    done = subprocess.run([sys.executable, "-c", PROGRAM], env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == "8", done.stderr
