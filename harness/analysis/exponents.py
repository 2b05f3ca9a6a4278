"""Exponents in n, in the displacement rank and in m, beside the paper's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from algos import theory
from harness.analysis import regression
from harness.analysis.regression import Interval, Vector
from harness.analysis.series import SERIES, Keys, groups, table, timed, typical, without
from harness.errors import HarnessError, unknown
from harness.trial import catalogue

# Exponents closer than this are not told apart: lower-order terms move a slope by as much.
TOLERANCE = 0.05
# Half the gap between 5/3 and 2, the two exponents that the paper turns on.
RESOLUTION = 1 / 6
# Fits take the largest sizes, down to this fraction of the largest, but at least _MIN_POINTS of them.
SPAN = 32.0

_MIN_POINTS = 5
_MIN_RANGE = 4
_MAX_SCATTER = 0.2
_MAX_BEND = 0.3
# Below this, resident memory shows the allocator more than the method.
_MIN_BYTES = 1 << 20

_SERIES_KEYS = {"n": SERIES, "alpha": [*without(SERIES, "alpha"), "n"], "m": [*without(SERIES, "m_rule"), "n"]}
_TOTALS = {"wall_seconds": "time", "operations": "operations", "peak_bytes": "memory"}
_STAGES = {"seconds_": "time", "operations_": "operations"}


class Curve(NamedTuple):
    """One cost of one series, against one variable."""

    keys: Keys
    structure: str | None
    x: Vector
    logs: list[Vector]  # of the trials at each x
    censored: Vector  # whether every trial at each x timed out, so that the cost is only a lower bound
    left_out: int

    @property
    def costs(self) -> Vector:
        return np.array([typical(values, self.keys["measure"]) for values in self.logs])


def _costs(trials: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    yield from ((column, measure, "total") for column, measure in _TOTALS.items())
    for prefix, measure in _STAGES.items():
        for column in trials.columns:
            if column.startswith(prefix) and column != f"{prefix}other":
                yield column, measure, column.removeprefix(prefix).replace("_", "-")


def _abscissa(group: pd.DataFrame, variable: str) -> Vector:
    if variable == "alpha":
        # The true rank, which a trial that timed out has not recorded.
        ranks = group["displacement_rank"].astype(float).groupby(group["alpha"]).transform("max")
        return np.asarray(ranks.fillna(group["alpha"]).to_numpy(float))
    return np.asarray(pd.to_numeric(group["m_rule" if variable == "m" else "n"], errors="coerce").to_numpy(float))


def curves(trials: pd.DataFrame, variable: str) -> Iterator[Curve]:
    if variable not in _SERIES_KEYS:
        raise HarnessError(unknown("variable", variable, _SERIES_KEYS))
    ran = timed(trials)
    varied = ran.groupby(_SERIES_KEYS[variable], dropna=False)[variable.replace("m", "m_rule")].transform("nunique")
    for keys, group in groups(ran[varied > 1], _SERIES_KEYS[variable]):
        x, usable, censored = (_abscissa(group, variable), group["usable"].to_numpy(), group["censored"].to_numpy())
        structure = next(iter(group["structure"].dropna()), None)
        for column, measure, stage in _costs(group):
            y = group[column].to_numpy(float, na_value=np.nan)
            bounded = censored & (column == "wall_seconds")
            kept = (usable | bounded) & (x > 0) & (y > (_MIN_BYTES if measure == "memory" else 0))
            points = np.unique(x[kept])
            at = [kept & (x == point) for point in points]
            lower_bounds = np.array([bounded[here].all() for here in at], bool)
            if (~lower_bounds).sum() > 1:
                named = keys | {"variable": variable, "measure": measure, "stage": stage}
                logs = [np.log(y[here]) for here in at]
                yield Curve(named, structure, points, logs, lower_bounds, int((~kept & (x > 0)).sum()))


def _prediction(curve: Curve, largest: float, omega: float) -> float | None:
    keys = curve.keys
    method, rule, stage = keys["method"], keys.get("m_rule"), keys["stage"]
    if keys["measure"] == "memory" or curve.structure is None:
        return None
    # A stage's bound holds for the paper's choices. The total with better choices is bounded all the same.
    has_papers_steps = keys["r_rule"] == "paper" or (rule == "paper" and keys["r_rule"] == "auto")
    if stage != "total" and (rule == "auto" or ("r" in catalogue.describe(method).options and not has_papers_steps)):
        return None
    m_exponent = None if rule in (None, "auto", "paper") else float(rule[2:]) if rule.startswith("n^") else 0.0
    n, alpha = keys.get("n", largest), keys.get("alpha", largest)
    return theory.exponent(
        method, curve.structure, keys["variable"], stage=stage, m_exponent=m_exponent, omega=omega,
        large_alpha=theory.is_large_alpha(curve.structure, n, alpha, omega),
    )  # fmt: skip


def _bend(x: Vector, y: Vector) -> float:
    """By how much the slope changes across the range, if that is significant."""
    if len(x) < _MIN_POINTS:
        return 0.0
    curvature = regression.fit(x, y, 2).coefficient(2)
    return float(2 * curvature.estimate * np.ptp(x)) if curvature.low * curvature.high > 0 else 0.0


def _verdict(predicted: float, adjusted: Interval, generous: Interval, is_short: bool, bend: float) -> str:
    """Return the paper's exponents are upper bounds, up to logarithms. `generous` allows for one logarithm more."""
    if generous.low > predicted + TOLERANCE and bend > -_MAX_BEND:
        return "inconsistent"
    # A slope that is still rising may yet pass the bound.
    if is_short or bend > _MAX_BEND or adjusted.low > predicted + TOLERANCE:
        return "undecided"
    is_sharp = adjusted.high - adjusted.estimate <= RESOLUTION and adjusted.high < predicted + 2 * RESOLUTION
    return "consistent" if is_sharp or adjusted.high <= predicted + TOLERANCE else "undecided"


def _fit(curve: Curve, span: float, omega: float) -> Keys:
    exact = curve.x[~curve.censored]
    window = curve.x >= min(exact[-1] / span, exact[-_MIN_POINTS:][0])
    x, y, censored = np.log(curve.x[window]), curve.costs[window], curve.censored[window]
    in_n = curve.keys["variable"] == "n"
    has_logs = in_n and curve.keys["measure"] != "memory"
    power = theory.log_power(curve.keys["method"], curve.keys["stage"]) if has_logs else 0
    log_log = np.log(np.maximum(x, 0.5)) if in_n else np.zeros_like(x)
    raw, adjusted, generous = (regression.fit(x, y - k * log_log, 1, censored) for k in (0, power, power + 1))
    slope, bend = adjusted.coefficient(1), _bend(x[~censored], (y - power * log_log)[~censored])
    is_short = bool((~censored).sum() < 4 or np.ptp(x[~censored]) < np.log(_MIN_RANGE) - 0.01)
    predicted = _prediction(curve, exact[-1], omega)
    return {
        **curve.keys,
        "structure": curve.structure,
        "first": int(curve.x[window][0]),
        "last": int(exact[-1]),
        "points": int(window.sum()),
        "censored": int(censored.sum()),
        "left_out": curve.left_out,
        **raw.coefficient(1).columns("slope"),
        "log_power": power,
        **slope.columns("adjusted"),
        "bend": bend,
        "poor_fit": bool(abs(bend) > _MAX_BEND or adjusted.scatter > _MAX_SCATTER),
        "short_range": is_short or slope.high - slope.estimate > RESOLUTION,
        "predicted": predicted,
        "verdict": None if predicted is None else _verdict(predicted, slope, generous.coefficient(1), is_short, bend),
    }


_NAMES = ["variable", "measure", "stage"]
_RESULTS = [
    "structure", "first", "last", "points", "censored", "left_out", "slope", "slope_low", "slope_high", "log_power",
    "adjusted", "adjusted_low", "adjusted_high", "bend", "poor_fit", "short_range", "predicted", "verdict",
]  # fmt: skip


def exponents(
    trials: pd.DataFrame, variable: str = "n", *, span: float = SPAN, omega: float = theory.OMEGA
) -> pd.DataFrame:
    """Return the exponent of each cost of each timing series in "n", "alpha" or "m", with 95% intervals.

    `slope` is the raw log-log slope, and `adjusted` that with log(n)^log_power divided out. `predicted` is
    the paper's bound at `omega`, and `verdict` is "consistent", "inconsistent" or "undecided".
    """
    rows = [_fit(curve, span, omega) for curve in curves(trials, variable)]
    return table(rows, [*_SERIES_KEYS[variable], *_NAMES, *_RESULTS])


def local_slopes(trials: pd.DataFrame, variable: str = "n") -> pd.DataFrame:
    """Return the slope of each total cost over each doubling."""
    rows = []
    for curve in (curve for curve in curves(trials, variable) if curve.keys["stage"] == "total"):
        exact = np.flatnonzero(~curve.censored)
        for at, i in enumerate(exact[:-1]):
            j = min(exact[at + 1 :], key=lambda k: abs(np.log2(curve.x[k] / curve.x[i]) - 1))
            run = np.log(curve.x[j] / curve.x[i])
            slope = Interval(*(value / run for value in regression.difference(curve.logs[j], curve.logs[i])))
            rows.append(curve.keys | {"first": int(curve.x[i]), "last": int(curve.x[j]), **slope.columns("slope")})
            if j == exact[-1]:
                break
    return table(rows, [*_SERIES_KEYS[variable], *_NAMES, "first", "last", "slope", "slope_low", "slope_high"])
