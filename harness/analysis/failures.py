"""Failure rates with exact intervals, and how they fall with the size of the field."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from harness.analysis import laws
from harness.analysis.regression import Interval
from harness.analysis.series import CONFIDENCE, PROBLEM, VARIANT, Keys, groups, table, with_all_options, without
from harness.trial import catalogue

WHOLE = "whole run"

CELL = [*VARIANT, *PROBLEM, "n", "threads", "seed", "code"]


def binomial(failures: int, draws: int) -> Interval:
    """Return Clopper and Pearson's interval. It stays valid when the draws stop at a set number of failures."""
    tail = (1 - CONFIDENCE) / 2
    low = stats.beta.ppf(tail, failures, draws - failures + 1) if failures else 0.0
    high = stats.beta.isf(tail, failures + 1, draws - failures) if failures < draws else 1.0
    return Interval(failures / draws, float(low), float(high))


def _bounds(cell: Keys) -> tuple[Any, ...]:
    """Return the bound on each random part of what ran. The paper's is about the minimal polynomial."""
    bounds = catalogue.describe(cell["method"]).failure_bounds
    return (
        bounds(int(cell["n"]), int(cell["field"]), bool(cell["invert"]))
        if bounds and cell["target"] == "minpoly"
        else ()
    )


def _rate(cell: Keys, batches: pd.DataFrame) -> Keys:
    counted = batches[batches["draws"].notna()].sort_values("repeat")
    draws, detected, wrong = (int(counted[column].sum()) for column in ("draws", "detected", "wrong"))
    causes = counted.filter(like="failures_").sum().rename(lambda name: name[9:].replace("_", "-"))
    # The paper takes an invertible matrix, so the singular ones drawn for a run on the inverse do not count.
    singular = int(causes.get("singular", 0)) if cell["invert"] else 0
    draws, detected = draws - singular, detected - singular
    causes = causes.drop("singular") if singular else causes
    row = cell | {"draws": draws, "detected": detected, "wrong": wrong, "singular": singular, "counts": causes}
    row |= {"halted_by": next(iter(batches["status"][batches["draws"].isna()]), None)}
    if not draws:
        return row
    row |= {key: next(iter(counted[key].dropna()), None) for key in ("m", "terms")}
    rate, stopped = binomial(detected + wrong, draws), bool(counted["stopped_early"].iloc[-1])
    if stopped and 1 < detected + wrong < draws:
        rate = rate._replace(estimate=(detected + wrong - 1) / (draws - 1))  # unbiased under this stopping rule
    row |= rate.columns("rate") | binomial(wrong, draws).columns("wrong_rate")
    row |= {"stopped_early": stopped, "wrong_certified": int(causes.get("wrong-certified", 0))}
    row["causes"] = ", ".join(
        f"{name} {int(count)}" for name, count in causes.sort_values(ascending=False).items() if count
    )
    if parts := _bounds(cell):
        bound = float(sum(part.probability for part in parts))
        row |= {"bound": bound, "bound_is_vacuous": bound >= 1}
    if (exact := laws.exact_rate(row)) is not None:
        row |= {"exact": exact, "exact_p_value": stats.binomtest(detected + wrong, draws, exact).pvalue}
    return row


def _cells(trials: pd.DataFrame) -> list[Keys]:
    batches = with_all_options(trials[(trials["kind"] == "failure") & (trials["status"] != "skipped")])
    # A batch that lost its worker has no code of its own, but belongs to its cell.
    code = batches.groupby(without(CELL, "code"), dropna=False)["code"].transform("last")
    return [_rate(*cell) for cell in groups(batches.assign(code=batches["code"].fillna(code)), CELL)]


def _parts(cell: Keys) -> Iterator[tuple[str, float, int, int]]:
    """Yield each part with its bound, its failures, and the draws that reached it."""
    parts, failures, draws = _bounds(cell), cell["detected"] + cell["wrong"], cell["draws"]
    if parts:
        yield WHOLE, cell["bound"], failures, draws
    for part, bound, cause in parts if len(parts) > 1 else ():
        own = int(cell["counts"].get(cause, 0)) if cause else failures
        if draws:
            yield part, float(bound), own, draws
        failures, draws = failures - own, draws - own


def failure_bounds(trials: pd.DataFrame) -> pd.DataFrame:
    """Return the rate and the bound of each part of each bounded cell. `looseness` is the bound over the rate."""
    rows = []
    for cell in (cell for cell in _cells(trials) if cell["draws"]):
        for part, bound, failures, draws in _parts(cell):
            rate = binomial(failures, draws)
            looseness = Interval(*(bound / end if end else np.inf for end in (rate.estimate, rate.high, rate.low)))
            counts = {"part": part, "bound": bound, "failures": failures, "draws": draws}
            rows.append(cell | counts | rate.columns("rate") | looseness.columns("looseness"))
    results = [
        "bound",
        "failures",
        "draws",
        "rate",
        "rate_low",
        "rate_high",
        "looseness",
        "looseness_low",
        "looseness_high",
    ]
    return table(rows, [*CELL, "part", *results])


def failure_rates(trials: pd.DataFrame) -> pd.DataFrame:
    """Return the rates of all failures and of wrong answers in each cell of a failure study.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each cell, with exact 95% intervals. `bound` is the part of the paper's bound that applies to what
        ran, and `exact` is the true rate where a law gives it. For a run on the inverse, the `singular` matrices are
        left out of the draws. `halted_by` is the status of a batch that ended the cell before its stopping rule.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> int(failure_rates(trials)["wrong_certified"].sum())
    0
    """
    results = [
        "m", "terms", "draws", "detected", "wrong", "wrong_certified", "rate", "rate_low", "rate_high", "wrong_rate",
        "wrong_rate_low", "wrong_rate_high", "causes", "stopped_early", "halted_by", "bound", "bound_is_vacuous",
        "exact", "exact_p_value", "singular",
    ]  # fmt: skip
    return table(_cells(trials), [*CELL, *results])
