"""Failure rates with exact intervals, and how they fall with the size of the field."""

import numpy as np
import pandas as pd
from scipy import optimize, stats

from harness.analysis import laws
from harness.analysis.regression import Interval, Vector, t_quantile
from harness.analysis.series import CONFIDENCE, PROBLEM, VARIANT, Keys, groups, table, without
from harness.trial import catalogue

_CELL = [*VARIANT, *PROBLEM, "n", "threads", "seed", "code"]
# Above this a rate is saturating, and no longer a power of q.
_MAX_FITTED_RATE = 0.3
_MAX_DECAY = 30.0


def binomial(failures: int, draws: int) -> Interval:
    """Return Clopper and Pearson's interval. It stays valid when the draws stop at a set number of failures."""
    tail = (1 - CONFIDENCE) / 2
    low = stats.beta.ppf(tail, failures, draws - failures + 1) if failures else 0.0
    high = stats.beta.isf(tail, failures + 1, draws - failures) if failures < draws else 1.0
    return Interval(failures / draws, float(low), float(high))


def _rate(cell: Keys, batches: pd.DataFrame) -> Keys:
    counted = batches[batches["draws"].notna()].sort_values("repeat")
    draws, detected, wrong = (int(counted[column].sum()) for column in ("draws", "detected", "wrong"))
    row = cell | {"draws": draws, "detected": detected, "wrong": wrong}
    row |= {"halted_by": next(iter(batches["status"][batches["draws"].isna()]), None)}
    if not draws:
        return row
    row |= {key: next(iter(counted[key].dropna()), None) for key in ("m", "terms")}
    rate, stopped = binomial(detected + wrong, draws), bool(counted["stopped_early"].iloc[-1])
    if stopped and 1 < detected + wrong < draws:
        rate = rate._replace(estimate=(detected + wrong - 1) / (draws - 1))  # unbiased under this stopping rule
    causes = counted.filter(like="failures_").sum().sort_values(ascending=False)
    row |= rate.columns("rate") | binomial(wrong, draws).columns("wrong_rate")
    row |= {"stopped_early": stopped, "wrong_certified": int(causes.get("failures_wrong_certified", 0))}
    row["causes"] = ", ".join(f"{name[9:].replace('_', '-')} {int(count)}" for name, count in causes.items() if count)
    if (failure_bound := catalogue.describe(cell["method"]).failure_bound) and cell["target"] == "minpoly":
        bound = failure_bound(cell["n"], cell["field"])
        row |= {"bound": bound, "bound_is_vacuous": bound >= 1}
    if (exact := laws.exact_rate(row)) is not None:
        row |= {"exact": exact, "exact_p_value": stats.binomtest(detected + wrong, draws, exact).pvalue}
    return row


def failure_rates(trials: pd.DataFrame) -> pd.DataFrame:
    """For each cell of a failure study, the rates of all failures and of wrong answers, with exact 95% intervals.

    `bound` is the paper's, which is about the minimal polynomial by `bsgs`. `exact` is the true rate where a
    law gives it. `halted_by` is the status of a batch that ended the cell before its stopping rule.
    """
    batches = trials[(trials["kind"] == "failure") & (trials["status"] != "skipped")]
    # A batch that lost its worker has no code of its own, but belongs to its cell.
    code = batches.groupby(without(_CELL, "code"), dropna=False)["code"].transform("last")
    rows = [_rate(*cell) for cell in groups(batches.assign(code=batches["code"].fillna(code)), _CELL)]
    results = [
        "m", "terms", "draws", "detected", "wrong", "wrong_certified", "rate", "rate_low", "rate_high", "wrong_rate",
        "wrong_rate_low", "wrong_rate_high", "causes", "stopped_early", "halted_by", "bound", "bound_is_vacuous",
        "exact", "exact_p_value",
    ]  # fmt: skip
    return table(rows, [*_CELL, *results])


def _decay(x: Vector, failures: Vector, draws: Vector) -> tuple[Interval, float]:
    """b and c in rate = c q^-b, by Poisson likelihood. Misfit widens the profile interval."""

    def expected(b: float) -> Vector:
        weights = draws * np.exp(-b * x - (-b * x).max())
        return np.maximum(weights * failures.sum() / weights.sum(), 1e-300)

    def deviance(b: float) -> float:
        return float(-2 * (failures * np.log(expected(b))).sum())

    best = optimize.minimize_scalar(deviance, bounds=(-_MAX_DECAY, _MAX_DECAY), method="bounded").x
    # Fields in which no failure was to be expected say nothing of the fit.
    telling = (expected(best) > 1) | (failures > 0)
    freedom = int(telling.sum()) - 2
    dispersion = ((failures - expected(best)) ** 2 / expected(best))[telling].sum() / freedom if freedom > 0 else 0
    margin = stats.chi2.ppf(CONFIDENCE, 1)
    if freedom > 0 and stats.chi2.sf(dispersion * freedom, freedom) < 1 - CONFIDENCE:
        margin = dispersion * t_quantile(freedom) ** 2

    def excess(b: float) -> float:
        return float(deviance(b) - deviance(best) - margin)

    low, high = (
        optimize.brentq(excess, best, end) if excess(end) > 0 else end * np.inf for end in (-_MAX_DECAY, _MAX_DECAY)
    )
    return Interval(float(best), low, high), float(failures.sum() / (draws * np.exp(-best * x)).sum())


def failure_decay(trials: pd.DataFrame) -> pd.DataFrame:
    """Return the fit rate = constant / q^decay for each failure series, with a 95% interval for the decay.

    It takes the fields where the rate is below 0.3, those with no failure too, and needs failures in two.
    """
    rates, keys, rows = failure_rates(trials), without(_CELL, "field"), []
    for series, group in groups(rates[rates["rate"].astype(float) < _MAX_FITTED_RATE], keys):
        failures = (group["detected"] + group["wrong"]).to_numpy(float)
        if (failures > 0).sum() > 1:
            decay, constant = _decay(np.log(group["field"].to_numpy(float)), failures, group["draws"].to_numpy(float))
            ends = {"first": int(group["field"].min()), "last": int(group["field"].max()), "points": len(group)}
            rows.append(series | ends | decay.columns("decay") | {"constant": constant})
    return table(rows, [*keys, "first", "last", "points", "decay", "decay_low", "decay_high", "constant"])
