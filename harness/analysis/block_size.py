"""The best block size m, and how it grows."""

import numpy as np
import pandas as pd

from algos import theory
from harness.analysis import regression
from harness.analysis.regression import Interval, Vector
from harness.analysis.series import MIN_SWEEP, SERIES, Keys, groups, in_sweep_of_m, table, timed, without
from harness.analysis.verdicts import CONSISTENT, INCONSISTENT, TOLERANCE, UNDECIDED, Verdict

_KEYS = [*without(SERIES, "m_rule"), "n"]
_MEASURES = {"time": "wall_seconds", "operations": "operations"}
# The parabola takes the block sizes within this factor of the best one measured.
_REACH = 4.01
# This is half the gap between the paper's n^(1/3) and a constant m.
_RESOLUTION = 1 / 6


def _vertex(sizes: Vector, logs: Vector) -> Interval:
    """Return log m at the minimum, kept within the sizes that were measured."""
    best = logs.argmin()
    x = np.log(sizes)
    near = abs(x - x[best]) <= np.log(_REACH)
    near[max(best - 1, 0) : best + 2] = True
    if best in (0, len(x) - 1):
        return Interval(x[best], -np.inf if best == 0 else x[best - 1], x[1] if best == 0 else np.inf)
    parabola = regression.fit(x[near], logs[near], 2)
    vertex = parabola.root(1) if parabola.coefficients[2] > 0 else Interval(x[best], -np.inf, np.inf)
    return vertex._replace(estimate=float(np.clip(vertex.estimate, x[near][0], x[near][-1])))


def _best_of(logs: pd.Series, measure: str) -> float:
    """Return one value for the repeats at one m. For times it is the least, since a busy machine only adds time."""
    return float(logs.min() if measure == "time" else logs.mean())


def _best(group: pd.DataFrame, measure: str) -> Keys | None:
    logs = np.log(group[_MEASURES[measure]].astype(float).where(lambda cost: cost > 0))
    # "paper" changes r too, so only the sweep itself enters the curve.
    swept = group["is_swept"] & logs.notna()
    curve = logs[swept].groupby(group["m"][swept].astype(int)).agg(_best_of, measure)
    if len(curve) < MIN_SWEEP:
        return None
    row = {
        "tried": len(curve),
        "measured_m": int(curve.idxmin()),
        **_vertex(curve.index.to_numpy(float), curve.to_numpy()).exp().columns("best_m"),
        "at_edge": curve.idxmin() in (curve.index[0], curve.index[-1]),
    }
    for rule in ("auto", "paper"):
        if (chosen := group["m_rule"] == rule).any():
            row |= {
                f"{rule}_m": int(group["m"][chosen].iloc[0]),
                f"{rule}_ratio": np.exp(_best_of(logs[chosen], measure) - curve.min()),
            }
    return row


def best_block_sizes(trials: pd.DataFrame) -> pd.DataFrame:
    """Find the best m, in time and in operations, for each problem with a sweep in m.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each problem and measure. `measured_m` is the best m that ran, and `best_m` is the minimum of a
        parabola, with its 95% interval. `auto_ratio` and `paper_ratio` are the costs with those rules, over the least
        cost in the sweep.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> bool((best_block_sizes(trials.query("n == 4096"))["tried"] >= 3).all())
    True
    """
    ran, rows = timed(trials), []
    ran = ran[ran["usable"] & ran["m"].notna()]
    ran = ran.assign(is_swept=in_sweep_of_m(ran))
    for keys, group in groups(ran[ran.groupby(_KEYS, dropna=False)["is_swept"].transform("any")], _KEYS):
        structure, rank = group["structure"].iloc[0], int(group["displacement_rank"].max())
        paper = theory.block_size(keys["method"], structure, keys["n"], max(rank, 1))
        for measure in _MEASURES:
            if best := _best(group, measure):
                rows.append(
                    keys
                    | {"structure": structure, "displacement_rank": rank, "measure": measure, "paper_m": paper}
                    | best
                )
    results = ["tried", "measured_m", "best_m", "best_m_low", "best_m_high", "at_edge", "paper_m", "paper_ratio"]
    return table(rows, [*_KEYS, "structure", "displacement_rank", "measure", *results, "auto_m", "auto_ratio"])


def _verdict(predicted: float, slope: Interval, slack: float, points: int, last: int) -> Verdict:
    """Judge an optimum, which is no bound and can be missed on both sides. `slack` is what a logarithm could add."""
    if not slope.low - TOLERANCE - slack <= predicted <= slope.high + TOLERANCE + slack:
        return Verdict(INCONSISTENT, f"The slope {slope} is not {predicted:.2f}.")
    is_near = slope.low - TOLERANCE <= predicted <= slope.high + TOLERANCE
    if is_near and predicted - _RESOLUTION < slope.low and slope.high < predicted + _RESOLUTION:
        return Verdict(CONSISTENT, f"The slope {slope} agrees with {predicted:.2f}, and excludes all that is 1/6 away.")
    remedy = f"Sweeps at {2 * points} sizes, up to {4 * last:,}, could decide it."
    return Verdict(UNDECIDED, f"The slope {slope} neither pins down {predicted:.2f} nor rules it out. {remedy}")


def block_size_exponents(trials: pd.DataFrame) -> pd.DataFrame:
    """Fit the growth of the best m in n and in alpha, and judge the paper's exponent.

    A best m at the edge of its sweep is left out.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each series, variable and measure, with the `slope`, its 95% interval, the `predicted` exponent, a
        `verdict` and its `reason`.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> set(block_size_exponents(trials.query("family == 'toeplitz'"))["variable"])
    {'n'}
    """
    best, rows = best_block_sizes(trials), []
    for axis, (variable, column) in enumerate((("n", "n"), ("alpha", "displacement_rank"))):
        for keys, group in groups(best, [*without(_KEYS, variable), "structure", "measure"]):
            inner = group[~group["at_edge"].astype(bool) & (group[column] > 0)]
            if inner[column].nunique() < 3:
                continue
            x = np.log(inner[column].to_numpy(float))
            slope = regression.fit(x, np.log(inner["best_m"].to_numpy(float))).coefficient(1)
            predicted = (theory.block_size_exponents(keys["method"], keys["structure"]) or (None, None))[axis]
            # m balances two costs as a cube root, so a logarithm in one moves its slope by this much.
            slack = 1 / (3 * x.mean()) if variable == "n" else 0
            verdict = None if predicted is None else _verdict(predicted, slope, slack, len(inner), inner[column].max())
            rows.append(
                keys
                | {"variable": variable, "first": int(inner[column].min()), "last": int(inner[column].max())}
                | {"points": len(inner), "left_out": len(group) - len(inner), **slope.columns("slope")}
                | {"predicted": predicted, "verdict": verdict and verdict.word, "reason": verdict and verdict.reason}
            )
    results = ["first", "last", "points", "left_out", "slope", "slope_low", "slope_high", "predicted", "verdict"]
    return table(rows, [*_KEYS, "structure", "measure", "variable", *results, "reason"])
