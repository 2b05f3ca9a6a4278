"""The sizes at which one method overtakes another, from paired runs on the same matrices."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis import regression
from harness.analysis.regression import Interval, Vector, t_quantile
from harness.analysis.series import (
    PROBLEM,
    SETUP,
    VARIANT,
    Keys,
    groups,
    in_sweep_of_m,
    table,
    timed,
    variant_name,
    without,
)
from harness.errors import HarnessError, unknown

_PAIR = ["first", "second", "first_code", "second_code"]
_KEYS = {"n": ["kind", *PROBLEM, *SETUP, *_PAIR], "alpha": ["kind", *without(PROBLEM, "alpha"), "n", *SETUP, *_PAIR]}
# Many sizes are tested, so a lead at one of them must be this sure to count.
_SURE = 0.995
# The noise of a log ratio, assumed when no size has two pairs.
_ASSUMED_NOISE = 0.1
_LINE_POINTS = 4
_WINDOW = np.log(4)
# No extrapolation goes further than this factor past the range.
_MAX_REACH = np.log(1000)
# An extrapolation whose interval is wider than this factor says too little to be shown.
_MAX_WIDTH = np.log(10)


class PairedTimes(NamedTuple):
    """log(time of the first / time of the second) at each size."""

    keys: Keys
    sizes: Vector
    leads: Vector
    errors: Vector
    freedom: int
    # 1 where a lead is only a lower bound, because the first method timed out, and -1 for an upper bound.
    bounds: Vector
    # These are the ids of one pair of trials at each size.
    trial_ids: tuple[str, ...] = ()

    @property
    def signs(self) -> Vector:
        """Return the sign of each lead that is sure, and 0 for the others."""
        signs, is_sure = np.sign(self.leads), abs(self.leads) > t_quantile(self.freedom, _SURE) * self.errors
        return np.where(is_sure & (self.bounds * signs >= 0), signs, 0)

    def faster(self, sign: float) -> str:
        return str(self.keys["second" if sign > 0 else "first"])


def _pairs(trials: pd.DataFrame) -> pd.DataFrame:
    ran = timed(trials, ("timing", "crossover"))
    ran = ran[ran["usable"] | ran["censored"]]
    variants = ran[VARIANT].drop_duplicates()
    ran = ran.merge(variants.assign(name=[variant_name(row) for row in variants.to_dict("records")]), on=VARIANT)
    # A sweep of m is one method against itself, which the best block sizes describe better.
    ran = ran[(ran["kind"] == "crossover") | ~in_sweep_of_m(ran)]
    shared = ["kind", *PROBLEM, *SETUP, "n", "seed", "repeat"]
    sides = ran[[*shared, "method", "rival", "name", "code", "wall_seconds", "censored", "trial_id"]]
    both = sides.merge(sides, on=shared, suffixes=("", "_other"))
    are_rivals = (both["rival"] == both["method_other"]) & (both["rival_other"] == both["method"])
    both = both[(both["method"] < both["method_other"]) & (are_rivals.fillna(False) | (both["kind"] == "timing"))]
    both = both[~(both["censored"] & both["censored_other"])]
    return both.rename(
        columns={"name": "first", "name_other": "second", "code": "first_code", "code_other": "second_code"}
    ).assign(
        lead=np.log((both["wall_seconds"] / both["wall_seconds_other"]).astype(float)),
        bound=both["censored"].astype(int) - both["censored_other"].astype(int),
    )


def paired_times(trials: pd.DataFrame, variable: str = "n") -> Iterator[PairedTimes]:
    if variable not in _KEYS:
        raise HarnessError(unknown("variable", variable, _KEYS))
    for keys, group in groups(_pairs(trials), _KEYS[variable]):
        by_size = group.groupby(variable)
        counts, variances = by_size["lead"].count().to_numpy(), by_size["lead"].var().fillna(0).to_numpy()
        bounds = np.sign(by_size["bound"].sum().to_numpy())
        weights = np.where(bounds == 0, counts - 1, 0)
        pooled = (variances * weights).sum() / weights.sum() if weights.sum() else _ASSUMED_NOISE**2
        leads = by_size["lead"].mean()
        if len(leads) > 1:
            errors = np.sqrt(np.maximum(pooled, variances) / counts)
            ids = tuple(by_size["trial_id"].first() + " " + by_size["trial_id_other"].first())
            sizes, freedom = leads.index.to_numpy(float), int(weights.sum()) or 30
            yield PairedTimes(keys, sizes, leads.to_numpy(), errors, freedom, bounds, ids)


def _crossing(pair: PairedTimes, before: int, after: int, allowed: Vector) -> Interval:
    """Locate log n between two sizes with sure and opposite leads. A local fit narrows that bracket if it can."""
    x, leads = np.log(pair.sizes), pair.leads
    changes = [i for i in range(before, after) if leads[i] * leads[i + 1] <= 0]
    i = changes[len(changes) // 2]
    guess = x[i] + (x[i + 1] - x[i]) * abs(leads[i]) / (abs(leads[i]) + abs(leads[i + 1]) or 1)
    near = allowed & (pair.bounds == 0) & (abs(x - guess) <= max(_WINDOW, (x[after] - x[before]) / 2))
    if near.sum() >= _LINE_POINTS:
        noise = float(np.sqrt((pair.errors[near] ** 2).mean()))
        return regression.root_of_bent_line(x[near], leads[near], (x[before], x[after]), noise, pair.freedom)
    return Interval(guess, x[before], x[after])


def _extrapolation(pair: PairedTimes) -> Keys:
    """Return where the line through the largest sizes meets the ratio 1, if that is known well enough."""
    x, leads = (values[pair.bounds == 0][-_LINE_POINTS:] for values in (np.log(pair.sizes), pair.leads))
    root = regression.fit(x, leads).root() if len(x) == _LINE_POINTS else None
    if (
        root is None
        or not root.high - root.low <= _MAX_WIDTH
        or not 0 < root.estimate - np.log(pair.sizes[-1]) < _MAX_REACH
    ):
        return {}
    return root.exp().columns("extrapolated_n")


def _crossings(pair: PairedTimes) -> Iterator[Keys]:
    signs, index = pair.signs, np.arange(len(pair.sizes))
    sure = np.flatnonzero(signs).tolist()
    changes = [(i, j) for i, j in pairwise(sure) if signs[i] != signs[j]]
    if not len(sure):
        yield {"outcome": "undecided"}
    elif not changes:
        faster = pair.faster(signs[sure[0]])
        # Outside its sure sizes, the other method may well be ahead.
        is_open = any(signs[end] == 0 and pair.leads[end] * signs[sure[0]] < 0 for end in (0, -1))
        outcome = "undecided" if is_open else "none in this range"
        yield {
            "outcome": outcome,
            "faster_below": faster,
            "faster_above": None if is_open else faster,
            "sure_n_min": int(pair.sizes[sure[0]]),
            "sure_n_max": int(pair.sizes[sure[-1]]),
            **_extrapolation(pair),
        }
    for k, (i, j) in enumerate(changes):
        # Between two crossings the lead turns round, and each line stays on its side of the turn.
        start = (changes[k - 1][1] + i) // 2 if k else 0
        stop = (j + changes[k + 1][0] + 1) // 2 if k + 1 < len(changes) else len(index)
        crossing = _crossing(pair, i, j, (index >= start) & (index <= stop)).exp()
        sides = {"faster_below": pair.faster(signs[i]), "faster_above": pair.faster(signs[j])}
        yield {"outcome": "crossing", **sides, **crossing.columns("n")}


def outcomes(pair: PairedTimes) -> Iterator[Keys]:
    """Yield each crossing of the pair, or else the one outcome, with the range and the ratio at its top."""
    last = regression.around(pair.leads[-1], pair.errors[-1], pair.freedom).exp()
    last = last._replace(
        low=0.0 if pair.bounds[-1] < 0 else last.low, high=np.inf if pair.bounds[-1] > 0 else last.high
    )
    extent = {"n_min": int(pair.sizes[0]), "n_max": int(pair.sizes[-1]), "sizes": len(pair.sizes)}
    extent |= {"censored": int((pair.bounds != 0).sum())}
    for outcome in _crossings(pair):
        yield extent | last.columns("last_ratio") | outcome


def _named_for(variable: str, column: str) -> str:
    return "_".join(variable if word == "n" else word for word in column.split("_"))


def crossovers(trials: pd.DataFrame, variable: str = "n") -> pd.DataFrame:
    """Find where one method overtakes another.

    Pairs come from crossover searches, and from timing grids where methods share sizes.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.
    variable : {"n", "alpha"}
        The axis along which they are compared. For "alpha", it replaces n in the names of the columns.

    Returns
    -------
    pandas.DataFrame
        One row for each crossing of each pair of methods, with its `n` and a 95% interval. A pair with no crossing has
        one row, whose `outcome` is "none in this range" or "undecided". Only such a row may have an `extrapolated_n`,
        and `sure_n_min` and `sure_n_max`, the first and last size at which `faster_below` surely leads. `last_ratio` is
        the first method's time over the second's at `n_max`.

    Raises
    ------
    HarnessError
        If the variable is neither of the two.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> found = crossovers(trials.query("kind == 'crossover' and family == 'toeplitz'"))
    >>> set(found.query("first == 'flint' and second == 'structured-inverse'")["faster_above"])
    {'structured-inverse'}
    """
    return crossovers_of(paired_times(trials, variable), variable)


def crossovers_of(pairs: Iterable[PairedTimes], variable: str) -> pd.DataFrame:
    rows = [
        pair.keys | {_named_for(variable, column): value for column, value in outcome.items()}
        for pair in pairs
        for outcome in outcomes(pair)
    ]
    results = [
        "outcome", "n", "n_low", "n_high", "faster_below", "faster_above", "n_min", "n_max", "sizes", "censored",
        "last_ratio", "last_ratio_low", "last_ratio_high", "sure_n_min", "sure_n_max",
        "extrapolated_n", "extrapolated_n_low", "extrapolated_n_high",
    ]  # fmt: skip
    return table(rows, [*_KEYS[variable], *(_named_for(variable, column) for column in results)])
