"""The fastest method for each problem, and the methods that tie with it."""

import numpy as np
import pandas as pd

from harness.analysis.regression import t_quantile
from harness.analysis.series import PROBLEM, SETUP, Keys, groups, table, variant_name, without
from harness.analysis.timings import timings
from harness.trial import catalogue

KEYS = [*PROBLEM, *SETUP, "n"]
# These are the noise of a log time where nothing was repeated, and the least that is ever believed.
_ASSUMED_NOISE, _LEAST_NOISE = 0.1, 0.02
_RESULTS = [
    "method", "variant", "seconds", "runner_up", "lead", "is_clear", "methods", "tied", "ran", "structure",
    "displacement_rank", "trial_id",
]  # fmt: skip


def _squares(cells: pd.DataFrame) -> tuple[float, int]:
    """Return the sum of squared deviations of the log times within the cells, and its degrees of freedom."""
    repeated = cells[(cells["timeouts"] == 0) & (cells["trials"] - cells["failed"] > 1)]
    counts = (repeated["trials"] - repeated["failed"]).to_numpy(int)
    margins = np.log((repeated["seconds_high"] / repeated["seconds"]).to_numpy(float))
    variances = (margins / [t_quantile(count - 1) for count in counts]) ** 2 * counts
    return float((variances * (counts - 1)).sum()), int((counts - 1).sum())


def _is_tie(best: Keys, other: Keys, margin: float) -> bool:
    """Tell whether noise could explain the lead of the best, in either its least or its mean time."""
    lead = min(np.log(other[time] / best[time]) for time in ("least", "seconds"))
    return not other["timeouts"] and lead < margin * np.sqrt(
        sum(1 / (each["trials"] - each["failed"]) for each in (best, other))
    )


def _ranking(cells: pd.DataFrame, whole_run: tuple[float, int]) -> Keys | None:
    ranked = cells.sort_values("least").drop_duplicates("method").to_dict("records")
    if len(ranked) < 2 or ranked[0]["timeouts"]:
        return None
    squares, freedom = own if (own := _squares(cells))[1] > 3 else whole_run
    noise = max(np.sqrt(squares / freedom), _LEAST_NOISE) if freedom else _ASSUMED_NOISE
    best, second = ranked[:2]
    tied = [other["method"] for other in ranked[1:] if _is_tie(best, other, t_quantile(freedom or 30) * noise)]
    return (
        {key: best[key] for key in ("method", "structure", "displacement_rank", "trial_id")}
        | {"variant": variant_name(best), "seconds": best["least"], "methods": len(ranked)}
        | {"runner_up": second["method"], "lead": second["least"] / best["least"], "is_clear": not tied}
        | {"tied": " ".join(tied), "ran": " ".join(each["method"] for each in ranked)}
    )


def _lacks_a_contender(found: pd.DataFrame, variable: str) -> pd.Series:
    """Mark the problems without a method that ran on both sides of them, and that led somewhere along that line."""
    marks = pd.Series(False, found.index)
    for _, line in groups(found, without(KEYS, variable)):
        line = line.sort_values(variable)
        ran = [set(names.split()) for names in line["ran"]]
        leaders = set(" ".join([*line["method"], *line["tied"]]).split())
        for k, index in enumerate(line.index):
            marks[index] = bool((leaders & set().union(*ran[:k]) & set().union(*ran[k + 1 :])) - ran[k])
    return marks


def fastest_methods(trials: pd.DataFrame) -> pd.DataFrame:
    """Find the fastest method for each problem on which several ran.

    Each method enters with its least time at its best m. `auto` is left out, since it runs one of the others. A
    problem is left out if it lacks a method that leads at another size, and that ran at both a smaller and a larger.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each problem, with the `method`, the `runner_up`, and as `lead` the ratio of their times. `tied`
        names the methods that are within the noise of the fastest, and `is_clear` says that there are none. `ran`
        names all the methods, from the fastest to the slowest.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> bool((fastest_methods(trials.query("n == 1024"))["lead"] >= 1).all())
    True
    """
    cells = timings(trials[trials["kind"] != "failure"].assign(kind="timing"))
    is_named = cells["method"].map(lambda name: not catalogue.describe(name).delegates).astype(bool)
    cells = cells[cells["seconds"].notna() & is_named]
    whole_run = _squares(cells)
    rankings = ((problem, _ranking(group, whole_run)) for problem, group in groups(cells, KEYS))
    found = table([problem | ranking for problem, ranking in rankings if ranking], [*KEYS, *_RESULTS])
    return found[~(_lacks_a_contender(found, "n") | _lacks_a_contender(found, "alpha"))].reset_index(drop=True)
