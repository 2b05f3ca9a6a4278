"""The versions of a user's own methods and families. No analysis may mix them."""

from collections.abc import Mapping

import pandas as pd

_NAMED = ("method", "family")


def _is_older(trials: pd.DataFrame, column: str, current: Mapping[str, str | None]) -> pd.Series:
    """Mark the rows of other versions than the current one, which is by default the one that was stored last."""
    if f"{column}_version" not in trials or trials[f"{column}_version"].isna().all():
        return pd.Series(False, trials.index)
    versions, order = trials[f"{column}_version"].fillna(""), trials["serial"].to_numpy().argsort()
    latest = dict(zip(trials[column].iloc[order], versions.iloc[order], strict=True)) | dict(current)
    return versions != trials[column].map(latest).fillna("")


def latest(trials: pd.DataFrame, current: Mapping[str, str | None]) -> pd.DataFrame:
    return trials[~(_is_older(trials, "method", current) | _is_older(trials, "family", current))]


def labelled(trials: pd.DataFrame, current: Mapping[str, str | None] = {}) -> pd.DataFrame:
    """Give each older version a name of its own, such as `mine:solve@1a2b3c`."""
    for column in _NAMED:
        if (older := _is_older(trials, column, current)).any():
            names = trials[column] + "@" + trials[f"{column}_version"].fillna("first").str[:6]
            trials = trials.assign(**{column: trials[column].where(~older, names)})
    return trials
