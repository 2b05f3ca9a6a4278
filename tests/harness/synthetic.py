"""Trials with known costs, in the form in which `harness.load` gives them."""

import pyarrow as pa

from harness.store import layout, reading
from harness.trial.row import Row
from harness.trial.spec import Trial

HOSTILE = "=</script><img src=x onerror=alert(1)>$x_1$ & 5% \\input{y}|$$z$$"


def row(method, n, seconds=None, *, kind="timing", status="ok", family="toeplitz", field=998244353, **more):
    own = {key: more.pop(key) for key in list(more) if key in Trial._fields}
    trial = Trial(kind, method, family, field, own.pop("alpha", 2), int(n), **own)
    known = {"environment": "here", "code": "this", "cpu": "cpu", "libraries": "none", "serial": 0}
    known |= {"structure": "toeplitz-like", "displacement_rank": trial.alpha}
    return Row(trial, status, wall_seconds=seconds, **known | more)


def series(method, cost, sizes=(100, 200, 400, 800, 1600, 3200), **keys):
    """Return three nearly equal trials at each size, whose time and operations follow the cost."""
    return [
        row(method, n, cost(n) * (1 + repeat / 100), repeat=repeat, operations=round(cost(n) * 1e9), **keys)
        for n in sizes
        for repeat in range(3)
    ]


def timeout(method, n, limit, **more):
    return row(method, n, status="timeout", cause="run", limit_seconds=limit, **more)


def batch(method, field, draws, detected, **more):
    counts = {"draws": draws, "detected": int(detected), "wrong": 0, "stopped_early": False}
    return row(method, more.pop("n", 8), kind="failure", field=field, **counts | more)


def frame(rows):
    return reading.to_frame(pa.Table.from_pylist([row.columns() for row in rows], layout.SCHEMA))


def coverage(results, column, truth):
    return float(((results[f"{column}_low"] <= truth) & (truth <= results[f"{column}_high"])).mean())
