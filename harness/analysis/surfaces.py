"""Each stage's operations as a power of n and of m together, from a sweep in m and the series beside it.

Logarithms can make n^(5/3) look like n^2 over any range that can be run. They cannot make a cost fall as 1/m.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from algos import theory
from harness.analysis import curves, regression
from harness.analysis.growth import SPAN
from harness.analysis.regression import Interval, Vector
from harness.analysis.series import SERIES, Keys, groups, in_sweep_of_m, timed, without

SURFACE_KEYS = without(SERIES, "m_rule", "omega")

_MIN_SIZES = 3


class Surface(NamedTuple):
    """The fit cost = n^a m^b, with the stage's logarithms divided out."""

    exponents: Vector
    covariance: Vector
    freedom: int
    least_m: int
    most_m: int

    def along(self, in_n: float, in_m: float) -> Interval:
        """Return the exponent along a path on which n and m grow with these exponents."""
        direction = np.array([in_n, in_m])
        error = np.sqrt(direction @ self.covariance @ direction)
        return regression.around(direction @ self.exponents, error, self.freedom)


class Sweep(NamedTuple):
    keys: Keys
    structure: str
    stages: dict[str, Surface]


def fit(n: Vector, m: Vector, cost: Vector, logs: int) -> Surface:
    """Take one cost for each pair (n, m)."""
    design = np.column_stack([np.log(n), np.log(m), np.ones(len(n))])
    y, inverse = np.log(cost) - logs * np.log(np.log(n)), np.linalg.pinv(design.T @ design)
    coefficients, freedom = inverse @ design.T @ y, len(n) - 3
    variance = ((y - design @ coefficients) ** 2).sum() / max(freedom, 1)
    return Surface(coefficients[:2], variance * inverse[:2, :2], freedom, int(m.min()), int(m.max()))


def sweeps(trials: pd.DataFrame) -> Iterator[Sweep]:
    ran = timed(trials)
    ran = ran[ran["usable"] & ran["m"].notna() & (ran["n"] > 2)]
    for keys, group in groups(ran.assign(is_swept=in_sweep_of_m(ran)), SURFACE_KEYS):
        group = group[group["n"] >= group["n"].max() / SPAN]
        if not group["is_swept"].any() or group["n"].nunique() < _MIN_SIZES:
            continue
        stages, cells = {}, [group["n"].to_numpy(float), group["m"].to_numpy(float)]
        for measure, stage, cost in curves.costs(group, theory.OMEGA):
            if measure == "operations" and stage != curves.TOTAL and (cost > 0).all():
                n, m, least = pd.Series(cost).groupby(cells).min().reset_index().to_numpy().T
                stages[stage] = fit(n, m, least, theory.log_power(keys["method"], stage))
        yield Sweep(keys, group["structure"].iloc[0], stages)
