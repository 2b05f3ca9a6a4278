"""A random Toeplitz matrix of size 2^20 on two threads, checked against a determinant at a random point.

The determinant is by superfast elimination, which shares only the kernels with the polynomial's route.
"""

import json
import resource
import sys
from time import perf_counter
from typing import Any

import numpy as np

import algos
from algos import lab
from harness.trial import fingerprints, provenance
from harness.trial.spec import Trial

PRIME = 998244353


def measure(n: int) -> dict[str, Any]:
    rng = np.random.default_rng(1)
    column, row = rng.integers(0, PRIME, (2, n))
    row[0], point = column[0], int(rng.integers(PRIME))
    with lab.measure() as meter:
        started = perf_counter()
        result = algos.charpoly(algos.toeplitz(column, row, field=PRIME), seed=1, threads=2)
        seconds = perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    column[0] = row[0] = column[0] - point
    determinant = lab.determinant(algos.toeplitz(-column, -row, field=PRIME), seed=1)
    return {
        "n": n, "field": PRIME, "threads": 2, "route": result.route, "certified": result.certified,
        **result.parameters, "wall_seconds": seconds, "stage_seconds": meter.seconds, "peak_bytes": peak,
        "point": point, "value": int(result.to_flint()(point)), "determinant": determinant,
        "code": fingerprints.of_trial(Trial("timing", "auto", "toeplitz", PRIME, 2, n)).code,
        "cpu": provenance.cpu(), "libraries": provenance.libraries(),
    }  # fmt: skip


if __name__ == "__main__":
    record = measure(2**20)
    print(json.dumps(record, indent=1))
    sys.exit(record["value"] != record["determinant"])
