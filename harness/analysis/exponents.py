"""Exponents in n, in the displacement rank and in m, beside the paper's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from algos import theory
from harness.analysis import regression, surfaces
from harness.analysis.curves import PRICED, SERIES_KEYS, TOTAL, SeriesCurves, pricing_exponent, series_curves
from harness.analysis.evidence import Control, Finding, judge_series
from harness.analysis.growth import SPAN
from harness.analysis.predictions import has_stage_bounds
from harness.analysis.regression import Interval
from harness.analysis.series import PROBLEM, SETUP, Keys, table
from harness.analysis.surfaces import SURFACE_KEYS, Surface
from harness.analysis.verdicts import MARGIN, MAX_BEND, judge_fall
from harness.trial import catalogue

_MAX_SCATTER = 0.2
_NAMES = ["variable", "measure", "stage"]
_RESULTS = [
    "structure", "first", "last", "points", "censored", "left_out", "slope", "slope_low", "slope_high", "log_power",
    "adjusted", "adjusted_low", "adjusted_high", "bend", "poor_fit", "short_range", "predicted", "verdict",
    "reason", "rival", "priced_at", "control", "ratio_slope", "ratio_slope_low", "ratio_slope_high",
]  # fmt: skip


def is_quadratic_baseline(method: str) -> bool:
    description = catalogue.describe(method)
    return not description.paper and description.is_counted and theory.exponent(method, "toeplitz-like", "n") == 2


def _values(keys: Keys, names: list[str]) -> tuple[object, ...]:
    return tuple(keys[name] for name in names)


def with_evidence(
    trials: pd.DataFrame, variable: str, omega: float = theory.OMEGA
) -> Iterator[tuple[SeriesCurves, dict[str, Surface], Control | None]]:
    """Yield each series with the fits of its sweep in m and with its control, which serve only in n."""
    everything, swept, controls = list(series_curves(trials, variable, omega)), {}, {}
    if variable == "n":
        swept = {_values(sweep.keys, SURFACE_KEYS): sweep.stages for sweep in surfaces.sweeps(trials)}
        baselines = [
            (_values(series.keys, [*PROBLEM, *SETUP]), Control(series.keys["method"], series.curves["time", TOTAL]))
            for series in everything
            if is_quadratic_baseline(series.keys["method"])
            and series.keys["m_rule"] in (None, "auto")
            and ("time", TOTAL) in series.curves
        ]
        # The control is the baseline that reaches the largest size, and of those the fastest there.
        controls = dict(sorted(baselines, key=lambda pair: (pair[1].curve.x[-1], -pair[1].curve.y[-1])))
    for series in everything:
        if variable == "n":
            yield (
                series,
                swept.get(_values(series.keys, SURFACE_KEYS), {}),
                controls.get(_values(series.keys, [*PROBLEM, *SETUP])),
            )
        else:
            yield series, {}, None


def _columns(finding: Finding) -> Keys:
    growth, claim, verdict, control, ratio = finding
    row = {
        **{name: getattr(growth, name) for name in ("first", "last", "points", "censored", "bend")},
        **growth.raw.columns("slope"),
        **growth.adjusted.columns("adjusted"),
        "log_power": growth.logs,
        "poor_fit": bool(abs(growth.bend) > MAX_BEND or growth.scatter > _MAX_SCATTER),
        "short_range": growth.is_short or growth.adjusted.high - growth.adjusted.estimate > MARGIN,
    }
    if claim and verdict:
        row |= {
            "predicted": claim.exponent,
            "rival": float(claim.rival),
            "verdict": verdict.word,
            "reason": verdict.reason,
        }
    return row | ({"control": control, **ratio.raw.columns("ratio_slope")} if ratio else {})


def exponents(
    trials: pd.DataFrame, variable: str = "n", *, span: float = SPAN, omega: float = theory.OMEGA
) -> pd.DataFrame:
    """Fit the exponent of each cost of each timing series, and judge it against its bound.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.
    variable : {"n", "alpha", "m"}
        The quantity against which costs are fitted. "alpha" is the true displacement rank.
    span : float
        A fit takes the sizes down to the largest divided by this.
    omega : float
        The exponent of matrix multiplication at which the bounds are taken. Below 3, the measure "priced operations"
        gives the counts with matrix products priced at it.

    Returns
    -------
    pandas.DataFrame
        One row for each series, measure and stage, with 95% intervals. `slope` is the raw log-log slope, and `adjusted`
        has log(n)^log_power divided out. The `verdict` is "consistent" if the data agree with the bound `predicted` and
        exclude the exponent `rival`; else it is "inconsistent" or "undecided". `reason` says why.

    Raises
    ------
    HarnessError
        If the variable is none of the three.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> fits = exponents(trials.query("method == 'dense-hessenberg'"))
    >>> fits.query("measure == 'operations' and stage == 'total'")["slope"].round(1).unique().tolist()
    [3.0]
    """
    rows = []
    for series, swept, control in with_evidence(trials, variable, omega):
        for (measure, stage), finding in judge_series(series, swept, control, span, omega).items():
            names = {"variable": variable, "measure": measure, "stage": stage, "structure": series.structure}
            priced_at = pricing_exponent(series.keys, omega) if measure == PRICED else None
            extent = {"left_out": series.curves[measure, stage].left_out, "priced_at": priced_at}
            rows.append(series.keys | names | extent | _columns(finding))
    return table(rows, [*SERIES_KEYS[variable], *_NAMES, *_RESULTS])


def joint_exponents(trials: pd.DataFrame) -> pd.DataFrame:
    """Return each stage's exponents in n and m together, and the verdict on the one in m."""
    rows = []
    for keys, structure, stages in surfaces.sweeps(trials):
        bounds = theory.stage_costs(keys["method"], structure) if has_stage_bounds(keys) else {}
        for stage, surface in stages.items():
            row = keys | {"stage": stage, "measure": "operations", "first": surface.least_m, "last": surface.most_m}
            row |= surface.along(1, 0).columns("in_n") | surface.along(0, 1).columns("in_m")
            if stage in bounds:
                word, reason = judge_fall(surface.along(0, 1), bounds[stage][2])
                row |= {"predicted": float(bounds[stage][2]), "verdict": word, "reason": reason}
            rows.append(row)
    results = ["in_n", "in_n_low", "in_n_high", "in_m", "in_m_low", "in_m_high", "predicted", "verdict", "reason"]
    return table(rows, [*SURFACE_KEYS, "measure", "stage", "first", "last", *results])


def local_slopes(trials: pd.DataFrame, variable: str = "n") -> pd.DataFrame:
    """Return the raw slope of each total cost from each size to the one nearest its double.

    A doubling spans one step of the transform lengths.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.
    variable : {"n", "alpha", "m"}
        The quantity against which costs are fitted. "alpha" is the true displacement rank.

    Returns
    -------
    pandas.DataFrame
        One row for each pair of sizes, with the `slope` and its 95% interval.

    Raises
    ------
    HarnessError
        If the variable is none of the three.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> slopes = local_slopes(trials.query("method == 'dense-hessenberg' and n >= 256"))
    >>> set(slopes.query("measure == 'operations'")["slope"].round(1))
    {3.0}
    """
    rows = []
    for series in series_curves(trials, variable):
        for measure, curve in ((measure, curve) for (measure, stage), curve in series.curves.items() if stage == TOTAL):
            keys, exact = (
                series.keys | {"variable": variable, "measure": measure, "stage": TOTAL},
                np.flatnonzero(~curve.censored),
            )
            for at, i in enumerate(exact[:-1]):
                j = min(exact[at + 1 :], key=lambda k: abs(np.log2(curve.x[k] / curve.x[i]) - 1))
                run = np.log(curve.x[j] / curve.x[i])
                slope = Interval(*(value / run for value in regression.difference(curve.logs[j], curve.logs[i])))
                rows.append(keys | {"first": int(curve.x[i]), "last": int(curve.x[j]), **slope.columns("slope")})
                if j == exact[-1]:
                    break
    return table(rows, [*SERIES_KEYS[variable], *_NAMES, "first", "last", "slope", "slope_low", "slope_high"])
