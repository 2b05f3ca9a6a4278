"""How failure rates fall with the size of the field."""

import numpy as np
import pandas as pd
from scipy import optimize, stats

from harness.analysis.failures import CELL, failure_rates
from harness.analysis.regression import Interval, Vector, t_quantile
from harness.analysis.series import CONFIDENCE, groups, table, without

# Above this a rate is saturating, and no longer a power of q.
_MAX_FITTED_RATE = 0.3
_MAX_DECAY = 30.0
# In the smallest field, the second-order term may be any of these multiples of the first.
_SECOND_ORDER = np.concatenate([np.linspace(-0.6, 0, 121), np.linspace(0, 2, 201)[1:]])


def _decay(q: Vector, failures: Vector, draws: Vector) -> tuple[Interval, float]:
    """Fit b and c in rate = c q^-b (1 + d/q) by Poisson likelihood, with a profile interval that misfit widens."""
    x, shapes = np.log(q), 1 + _SECOND_ORDER[:, None] * q.min() / q

    def expected(b: float, shape: Vector) -> Vector:
        weights = shape * draws * np.exp(-b * x - (-b * x).max())
        return np.maximum(weights * failures.sum() / weights.sum(axis=-1, keepdims=True), 1e-300)

    def deviances(b: float, shapes: Vector) -> Vector:
        return -2 * np.log(expected(b, shapes)) @ failures

    def best_fit(shapes: Vector) -> tuple[float, Vector]:
        bounds = (-_MAX_DECAY, _MAX_DECAY)
        b = optimize.minimize_scalar(lambda b: deviances(b, shapes).min(), bounds=bounds, method="bounded").x
        return b, shapes[deviances(b, shapes).argmin()]

    best, shape = best_fit(shapes)
    least, counts = deviances(best, shape), expected(best, shape)
    # Fields in which no failure was to be expected say nothing of the fit.
    telling = (counts > 1) | (failures > 0)
    freedom, misfit = int(telling.sum()) - 3, ((failures - counts) ** 2 / counts)[telling].sum()
    margin = stats.chi2.ppf(CONFIDENCE, 1)
    if freedom > 0 and stats.chi2.sf(misfit, freedom) < 1 - CONFIDENCE:
        margin = misfit / freedom * t_quantile(freedom) ** 2

    def excess(b: float) -> float:
        return float(deviances(b, shapes).min() - least - margin)

    low, high = (
        optimize.brentq(excess, best, end) if excess(end) > 0 else end * np.inf for end in (-_MAX_DECAY, _MAX_DECAY)
    )
    # The plain power gives the steadier estimate, and is taken unless the data reject it.
    plain, ones = best_fit(np.ones((1, len(q))))
    if deviances(plain, ones) - least < margin:
        best, shape = plain, ones
    return Interval(float(best), low, high), float(failures.sum() / (draws * shape * np.exp(-best * x)).sum())


def failure_decay(trials: pd.DataFrame) -> pd.DataFrame:
    """Fit rate = constant / q^decay to each failure series, allowing for a term of the next order.

    The fit takes the fields where the rate is below 0.3, also those with no failure, and needs failures in two.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each series, with the `decay`, its 95% interval, and the `constant`.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> bool((failure_decay(trials)["decay"] > 0).all())
    True
    """
    rates, keys, rows = failure_rates(trials), without(CELL, "field"), []
    for series, group in groups(rates[rates["rate"].astype(float) < _MAX_FITTED_RATE], keys):
        failures = (group["detected"] + group["wrong"]).to_numpy(float)
        if (failures > 0).sum() > 1:
            decay, constant = _decay(group["field"].to_numpy(float), failures, group["draws"].to_numpy(float))
            ends = {"first": int(group["field"].min()), "last": int(group["field"].max()), "points": len(group)}
            rows.append(series | ends | decay.columns("decay") | {"constant": constant})
    return table(rows, [*keys, "first", "last", "points", "decay", "decay_low", "decay_high", "constant"])
