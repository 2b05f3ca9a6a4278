"""Which trials belong together.

A series never mixes code, machines or thread counts. Each method has its own code, so methods are compared
wherever they share a `SETUP`.
"""

import json
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

import pandas as pd

from algos import theory
from harness.analysis import versions
from harness.trial.spec import Trial

CONFIDENCE = 0.95

PROBLEM = ["family", "field", "alpha", "target"]
VARIANT = ["method", "m_rule", "r_rule", "invert", "extra_terms", "omega", "certificate", "parameters"]
SETUP = ["threads", "environment"]
SERIES = [*VARIANT, *PROBLEM, *SETUP, "code"]
# Fewer values of m than this cannot show a minimum, and count as separate variants of the method.
MIN_SWEEP = 3

Keys = dict[str, Any]


def in_symbols(text: str) -> str:
    """Write the names of variables as readers know them."""
    return text.replace("alpha", "α")


def without(keys: Sequence[str], *dropped: str) -> list[str]:
    return [key for key in keys if key not in dropped]


def groups(frame: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Keys, pd.DataFrame]]:
    for values, group in frame.groupby(list(keys), dropna=False, sort=True):
        yield {key: None if pd.isna(value) else value for key, value in zip(keys, values, strict=True)}, group


def table(rows: list[Keys], columns: Sequence[str]) -> pd.DataFrame:
    """Build a DataFrame that has these columns even if it is empty. Integers stay exact next to missing values."""
    data = {}
    for column in columns:
        values = [row.get(column) for row in rows]
        is_whole = pd.api.types.infer_dtype(values, skipna=True) == "integer"
        is_big = is_whole and any(isinstance(value, Integral) and int(value) >= 2**63 for value in values)
        data[column] = pd.Series(values, dtype=object if is_big else "Int64" if is_whole else None)
    return pd.DataFrame(data)


def with_all_options(trials: pd.DataFrame) -> pd.DataFrame:
    """Give the options that an export from an earlier release lacks their defaults, and tell versions apart."""
    lacking = {key: value for key, value in Trial._field_defaults.items() if key not in trials}
    return versions.labelled(trials).assign(**lacking)


def timed(trials: pd.DataFrame, kinds: Sequence[str] = ("timing",)) -> pd.DataFrame:
    """Return the trials that ran. `censored` marks a timeout, whose time is set to its limit, a lower bound."""
    trials = with_all_options(trials)
    ran = trials[trials["kind"].isin(kinds) & (trials["status"] != "skipped") & trials["environment"].notna()]
    censored = (ran["status"] == "timeout") & (ran["cause"] == "run")
    return ran.assign(
        # In format 1, a trial of a user's code has a mark after the name of its environment.
        environment=ran["environment"].str.replace(r"\+.*", "", regex=True),
        censored=censored,
        usable=ran["status"] == "ok",
        wall_seconds=ran["wall_seconds"].where(~censored, ran["limit_seconds"]),
    )


def stage_columns(frame: pd.DataFrame, prefix: str) -> dict[str, str]:
    """Return the column of each stage, for the prefix "seconds_" or "operations_"."""
    columns = (column for column in frame.columns if column.startswith(prefix))
    return {column.removeprefix(prefix).replace("_", "-"): column for column in columns}


def has_given_m(frame: pd.DataFrame) -> pd.Series:
    """Mark the rows whose m the grid gave itself, and did not leave to the cost model or the paper."""
    return frame["m_rule"].notna() & ~frame["m_rule"].isin(["auto", "paper"])


def in_sweep_of_m(frame: pd.DataFrame) -> pd.Series:
    """Mark the rows that are points of a sweep in m: one of at least MIN_SWEEP given values at their size."""
    given = frame["m_rule"].where(has_given_m(frame))
    cell = [frame[key] for key in (*without(SERIES, "m_rule"), "n")]
    return given.notna() & (given.groupby(cell, dropna=False).transform("nunique") >= MIN_SWEEP)


def variant_name(keys: Any) -> str:
    """Name the method, with the options that differ from their defaults.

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
    if pd.notna(keys.get("omega")) and keys["omega"] != theory.OMEGA:
        details.append(f"ω={keys['omega']:g}")
    if pd.notna(keys.get("certificate")) and not keys["certificate"]:
        details.append("no certificate")
    if isinstance(own := keys.get("parameters"), str):
        details += [f"{name}={value}" for name, value in json.loads(own).items()]
    return str(keys["method"]) + (f" ({', '.join(details)})" if details else "")
