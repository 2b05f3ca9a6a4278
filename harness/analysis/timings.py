"""Times as they were measured: by cell, and one run against another."""

import numpy as np
import pandas as pd
from scipy import special

from harness.analysis import regression
from harness.analysis.series import (
    CONFIDENCE,
    SERIES,
    groups,
    table,
    timed,
    without,
)

_MEDIANS = ["displacement_rank", "m", "operations", "peak_bytes"]


def timings(trials: pd.DataFrame) -> pd.DataFrame:
    """Sum up the repeats of each timing cell.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each cell. `seconds` is the geometric mean, with its 95% interval, and `least` and `most` are the
        extremes. The other costs are medians. If `timeouts` is not zero, `seconds` is a lower bound. `failed` counts
        every other trial that is not ok. `trial_id` names the fastest trial.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> cells = timings(trials.query("method == 'dense-hessenberg'"))
    >>> bool((cells["least"] <= cells["most"]).all())
    True
    """
    ran = timed(trials).sort_values(["usable", "wall_seconds"], ascending=[False, True])
    medians = [*_MEDIANS, *(column for column in ran if column.startswith(("seconds_", "operations_")))]
    cells = (
        ran[[*SERIES, "n", "usable", "censored", "structure", "trial_id"]]
        .assign(
            log=np.log(ran["wall_seconds"].where(ran["usable"] | ran["censored"]).astype(float)),
            **{column: ran[column].astype(float).where(ran["usable"]) for column in medians},
        )
        .groupby([*SERIES, "n"], dropna=False)
    )
    result = cells.agg(trials=("usable", "size"), ok=("usable", "sum"), timeouts=("censored", "sum"))
    mean, count = cells["log"].mean(), cells["log"].count()
    margin = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * cells["log"].sem()
    return (
        result.assign(
            failed=result["trials"] - result["ok"] - result["timeouts"],
            least=np.exp(cells["log"].min()),
            most=np.exp(cells["log"].max()),
            seconds=np.exp(mean),
            seconds_low=np.exp(mean - margin),
            seconds_high=np.exp(mean + margin).where(result["timeouts"] == 0, np.inf),
            **cells[medians].median(),
            **cells[["structure", "trial_id"]].first(),
        )
        .drop(columns="ok")
        .reset_index()
    )


def compare(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Compare the times of two runs.

    Parameters
    ----------
    before, after : pandas.DataFrame
        The trials of the two runs.

    Returns
    -------
    pandas.DataFrame
        One row for each cell that both have, with the `ratio` of the time after to the time before and its 95%
        interval. If one side timed out, the ratio is a bound and the interval is open on the other side.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> some = trials.query("n == 256")
    >>> set(compare(some, some)["ratio"])
    {1.0}
    """
    keys, rows = [*without(SERIES, "environment", "code"), "n"], []
    sides = [timed(trials, ("timing", "crossover")) for trials in (before, after)]
    both = pd.concat([side[side["usable"] | side["censored"]].assign(is_after=bool(k)) for k, side in enumerate(sides)])
    for cell, group in groups(both, keys):
        for _, old in groups(group[~group["is_after"]], ["environment", "code"]):
            for _, new in groups(group[group["is_after"]], ["environment", "code"]):
                logs = [np.log(side["wall_seconds"].to_numpy(float)) for side in (new, old)]
                ratio = regression.difference(*logs).exp()
                ratio = ratio._replace(
                    low=0.0 if old["censored"].any() else ratio.low,
                    high=np.inf if new["censored"].any() else ratio.high,
                )
                counts = [side["operations"].astype(float).median() for side in (new, old)]
                rows.append(
                    cell
                    | {
                        "environment_before": old["environment"].iloc[0],
                        "environment_after": new["environment"].iloc[0],
                    }
                    | {"seconds_before": np.exp(logs[1].mean()), "seconds_after": np.exp(logs[0].mean())}
                    | ratio.columns("ratio")
                    | {"operations_ratio": counts[0] / counts[1] if counts[1] else np.nan}
                    | {"change": "slower" if ratio.low > 1 else "faster" if ratio.high < 1 else "undecided"}
                )
    results = ["seconds_before", "seconds_after", "ratio", "ratio_low", "ratio_high", "operations_ratio", "change"]
    return table(rows, [*keys, "environment_before", "environment_after", *results])
