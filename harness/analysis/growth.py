"""How fast one curve grows. This measures, and `verdicts` judges."""

from typing import NamedTuple

import numpy as np

from harness.analysis import regression
from harness.analysis.curves import Curve
from harness.analysis.regression import Interval, Vector

# Fits take the largest sizes, down to this fraction of the largest, but at least _MIN_POINTS of them.
SPAN = 32.0
# A verdict needs this many values of the variable, over this factor.
LEAST_POINTS = LEAST_RANGE = 4

_MIN_POINTS = 5


class Growth(NamedTuple):
    first: int
    last: int
    points: int
    censored: int
    repeats: int
    raw: Interval
    # This slope has `logs` logarithms divided out. Each of them adds `per_log` to a slope over this range.
    adjusted: Interval
    logs: int
    per_log: float
    # This is the raw slope over the upper half of the range, where fixed costs matter least.
    upper: Interval
    bend: float
    scatter: float
    is_short: bool
    # The block size that ran grew with this exponent.
    m_growth: float | None


def _bend(x: Vector, y: Vector) -> float:
    """Return by how much the slope changes across the range, or 0 if that is not significant."""
    if len(x) < _MIN_POINTS:
        return 0.0
    curvature = regression.fit(x, y, 2).coefficient(2)
    return float(2 * curvature.estimate * np.ptp(x)) if curvature.low * curvature.high > 0 else 0.0


def _upper_slope(x: Vector, y: Vector, whole: regression.Fit) -> Interval:
    """Fit the upper half. Its few points say little of the scatter, so that is taken from the whole range."""
    top = x >= min(np.median(x), x[-2])
    spread = x[top] - x[top].mean()
    curved = regression.fit(x, y, 2) if len(x) > _MIN_POINTS else whole
    about = min(whole, curved, key=lambda fit: fit.scatter)
    return regression.around(spread @ y[top] / (spread @ spread), about.scatter / np.linalg.norm(spread), about.freedom)


def _without_steps_of_m(x: Vector, y: Vector, log_m: Vector) -> tuple[Vector, int]:
    """Take out what the steps of m about its trend explain. That leaves the slope alone, and costs one freedom."""
    steps = log_m - np.polyval(np.polyfit(x, log_m, 1), x)
    if len(x) <= _MIN_POINTS or steps @ steps < 1e-9:
        return y, 0
    return y - steps * (steps @ y) / (steps @ steps), 1


def measure(curve: Curve, logs: int | None, span: float = SPAN) -> Growth:
    """Fit the curve. `logs` is None for a variable other than n, in which the bounds hide no logarithm."""
    exact = curve.x[~curve.censored]
    window = curve.x >= min(exact[-1] / span, exact[-_MIN_POINTS:][0])
    x, y, censored = np.log(curve.x[window]), curve.y[window], curve.censored[window]
    m_growth, spent = None, 0
    if curve.log_m is not None:
        m_growth = regression.fit(x, curve.log_m[window]).coefficient(1).estimate
        y, spent = _without_steps_of_m(x, y, curve.log_m[window])
    log_log = np.zeros_like(x) if logs is None else np.log(np.maximum(x, 0.5))
    flattened = y - (logs or 0) * log_log
    raw, adjusted = (regression.fit(x, values, 1, censored).with_fewer_freedoms(spent) for values in (y, flattened))
    return Growth(
        first=int(curve.x[window][0]),
        last=int(exact[-1]),
        points=int(window.sum()),
        censored=int(censored.sum()),
        repeats=min(len(curve.logs[k]) for k in np.flatnonzero(window)),
        raw=raw.coefficient(1),
        adjusted=adjusted.coefficient(1),
        logs=logs or 0,
        per_log=0.0 if logs is None else regression.fit(x, log_log).coefficient(1).estimate,
        upper=_upper_slope(x[~censored], y[~censored], raw),
        bend=_bend(x[~censored], flattened[~censored]),
        scatter=adjusted.scatter,
        is_short=bool((~censored).sum() < LEAST_POINTS or np.ptp(x[~censored]) < np.log(LEAST_RANGE) - 0.01),
        m_growth=m_growth,
    )
