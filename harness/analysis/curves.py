"""From trials to curves: each cost of each timing series against n, the displacement rank or m."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from algos import theory
from harness.analysis.regression import Vector
from harness.analysis.series import SERIES, Keys, groups, stage_columns, timed, without
from harness.errors import HarnessError, unknown

TOTAL = "total"
# This measure is the count of operations, with matrix products priced at an exponent below 3.
PRICED = "priced operations"
SERIES_KEYS = {"n": SERIES, "alpha": [*without(SERIES, "alpha"), "n"], "m": [*without(SERIES, "m_rule"), "n"]}

# Below this, resident memory shows the allocator more than the method.
_MIN_BYTES = 1 << 20


class Curve(NamedTuple):
    """One cost at each value of the variable."""

    x: Vector
    # These are the logarithms of the costs of the trials at each x, and the value that stands for them.
    logs: list[Vector]
    y: Vector
    # This is true where every trial timed out, so that the cost is only a lower bound.
    censored: Vector
    left_out: int = 0
    log_m: Vector | None = None


class SeriesCurves(NamedTuple):
    keys: Keys
    variable: str
    structure: str | None
    # The keys are a measure and a stage.
    curves: dict[tuple[str, str], Curve]
    # A user's own method may have declared this.
    expected_exponent: float | None = None


def priced_operations(rows: pd.DataFrame, omega: float) -> dict[str, Vector]:
    """Return each stage's operations, with an a x b x c matrix product priced at abc min(a, b, c)^(omega - 3)."""
    if "products" not in rows or rows["products"].isna().all():
        return {}
    savings: list[Counter[str]] = [Counter() for _ in range(len(rows))]
    for saved, text in zip(savings, rows["products"], strict=True):
        for stage, counts in json.loads(text).items() if isinstance(text, str) else ():
            saved[stage] = sum(count * (1 - int(least) ** (omega - 3)) for least, count in counts.items())
    unknown = np.where(rows["products"].isna(), np.nan, 0)
    priced = {
        stage: _floats(rows[column]) - [saved[stage] for saved in savings] + unknown
        for stage, column in stage_columns(rows, "operations_").items()
    }
    return priced | {TOTAL: _floats(rows["operations"]) - [saved.total() for saved in savings] + unknown}


def typical(logs: Vector, measure: str) -> float:
    """Return one value for the repeats of a cell.

    A busy machine only adds time, so times take the mean of their faster half. Unlike the least, that does not fall
    as a cell gets more repeats.
    """
    return float(np.sort(logs)[: max(len(logs) // 2, 1)].mean() if measure == "time" else logs.mean())


def _floats(column: pd.Series) -> Vector:
    return np.asarray(column.to_numpy(float, na_value=np.nan))


def costs(rows: pd.DataFrame, omega: float) -> Iterator[tuple[str, str, Vector]]:
    """Yield each measure and stage, with its cost in each row."""
    for measure, total, prefix in (("time", "wall_seconds", "seconds_"), ("operations", "operations", "operations_")):
        for stage, column in ({TOTAL: total} | stage_columns(rows, prefix)).items():
            if stage != "other":
                yield measure, stage, _floats(rows[column])
    yield "memory", TOTAL, _floats(rows["peak_bytes"])
    if omega != theory.OMEGA:
        yield from ((PRICED, stage, y) for stage, y in priced_operations(rows, omega).items() if stage != "other")


def _abscissa(group: pd.DataFrame, variable: str) -> Vector:
    if variable == "alpha":
        # This is the true rank, which a trial that timed out has not recorded.
        ranks = group["displacement_rank"].astype(float).groupby(group["alpha"]).transform("max")
        return _floats(ranks.fillna(group["alpha"]))
    if variable == "n":
        return _floats(group["n"])
    # A method may round the m that it is given.
    given = pd.to_numeric(group["m_rule"], errors="coerce")
    return _floats(group["m"].astype(float).groupby(given).transform("max").fillna(given))


def pricing_exponent(keys: Keys, omega: float) -> float:
    """A series that took the paper's m for some exponent is priced at that one, unless the caller names another."""
    return float(keys["omega"]) if omega == theory.OMEGA else omega


def series_curves(trials: pd.DataFrame, variable: str, omega: float = theory.OMEGA) -> Iterator[SeriesCurves]:
    if variable not in SERIES_KEYS:
        raise HarnessError(unknown("variable", variable, SERIES_KEYS))
    ran = timed(trials)
    varied = ran.groupby(SERIES_KEYS[variable], dropna=False)[variable.replace("m", "m_rule")].transform("nunique")
    for keys, group in groups(ran[varied > 1], SERIES_KEYS[variable]):
        x, usable, censored = _abscissa(group, variable), group["usable"].to_numpy(), group["censored"].to_numpy()
        log_m, found = np.log(_floats(group["m"])), {}
        for measure, stage, y in costs(group, pricing_exponent(keys, omega)):
            bounded = censored & ((measure, stage) == ("time", TOTAL))
            kept = (usable | bounded) & (x > 0) & (y > (_MIN_BYTES if measure == "memory" else 0))
            points = np.unique(x[kept])
            at = [kept & (x == point) for point in points]
            lower_bounds = np.array([bounded[here].all() for here in at], bool)
            if (~lower_bounds).sum() > 1:
                logs, sizes = [np.log(y[here]) for here in at], np.array([log_m[here].mean() for here in at])
                typicals, left_out = np.array([typical(each, measure) for each in logs]), int((~kept & (x > 0)).sum())
                known_sizes = sizes if np.isfinite(sizes).all() else None
                found[measure, stage] = Curve(points, logs, typicals, lower_bounds, left_out, known_sizes)
        structure, expected = (
            next(iter(group[name].dropna()), None) if name in group else None
            for name in ("structure", "expected_exponent")
        )
        yield SeriesCurves(keys, variable, structure, found, expected)
