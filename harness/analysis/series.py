"""Which trials belong together. Those from different code, CPUs or thread counts never do."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

CONFIDENCE = 0.95

PROBLEM = ["family", "field", "alpha", "target"]
VARIANT = ["method", "m_rule", "r_rule", "invert", "extra_terms"]
SETUP = ["threads", "environment"]
SERIES = [*VARIANT, *PROBLEM, *SETUP]

Keys = dict[str, Any]


def without(keys: Sequence[str], *dropped: str) -> list[str]:
    return [key for key in keys if key not in dropped]


def groups(frame: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Keys, pd.DataFrame]]:
    for values, group in frame.groupby(list(keys), dropna=False, sort=True):
        yield {key: None if pd.isna(value) else value for key, value in zip(keys, values, strict=True)}, group


def table(rows: list[Keys], columns: Sequence[str]) -> pd.DataFrame:
    """With these columns even if it is empty, and with integers that stay exact next to missing values."""
    data = {}
    for column in columns:
        values = [row.get(column) for row in rows]
        is_whole = pd.api.types.infer_dtype(values, skipna=True) == "integer"
        data[column] = pd.Series(values, dtype="Int64" if is_whole else None)
    return pd.DataFrame(data)


def timed(trials: pd.DataFrame, kinds: Sequence[str] = ("timing",)) -> pd.DataFrame:
    """The trials that ran. `censored` marks a timeout, whose time is set to its limit, a lower bound."""
    ran = trials[trials["kind"].isin(kinds) & (trials["status"] != "skipped") & trials["environment"].notna()]
    censored = (ran["status"] == "timeout") & (ran["cause"] == "run")
    return ran.assign(
        censored=censored,
        usable=ran["status"] == "ok",
        wall_seconds=ran["wall_seconds"].where(~censored, ran["limit_seconds"]),
    )


def typical(logs: Any, measure: str) -> float:
    """One value for the repeats of a cell. A busy machine only adds time, so of times the least is the best."""
    return float(logs.min() if measure == "time" else logs.mean())


def comparable(frame: pd.DataFrame) -> pd.DataFrame:
    """For setting methods side by side. An environment is "library" or, with a user's code, "library+user".

    A row of the first kind is repeated under each environment of the second kind that extends it.
    """
    environments = pd.Series(frame["environment"].dropna().unique(), dtype=frame["environment"].dtype)
    extended = environments[environments.str.contains("+", regex=False)]
    bases = extended.str.split("+").str[0]
    copies = (
        frame[frame["environment"] == base].assign(environment=name) for base, name in zip(bases, extended, strict=True)
    )
    return pd.concat([frame[~frame["environment"].isin(bases)], *copies], ignore_index=True)


def variant_name(keys: Any) -> str:
    """
    >>> variant_name({"method": "bsgs", "m_rule": "paper", "r_rule": "auto", "invert": True})
    'bsgs (m=paper, inverted)'
    """
    details = []
    for name, key in (("m", "m_rule"), ("r", "r_rule")):
        if isinstance(rule := keys.get(key), str) and rule != "auto":
            details.append(f"{name}={f'n^{float(rule[2:]):.3g}' if rule.startswith('n^') else rule}")
    if pd.notna(keys.get("invert")) and keys.get("invert"):
        details.append("inverted")
    if pd.notna(keys.get("extra_terms")) and keys.get("extra_terms"):
        details.append(f"+{keys['extra_terms']} terms")
    return str(keys["method"]) + (f" ({', '.join(details)})" if details else "")
