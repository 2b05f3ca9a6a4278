"""Which stored trials `--redo` means."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

import algos
from harness.errors import HarnessError, excerpt, unknown
from harness.text import field_order
from harness.trial import fingerprints
from harness.trial.spec import Trial

OUTDATED = "outdated"
CODE_KEYS = ["kind", "method", "family", "method_version", "family_version", "code"]
_KEYS = ("trial_id", *Trial._fields, "status", "m", "code", "environment")


def _matches(trials: pd.DataFrame, key: str, value: str) -> pd.Series:
    texts = trials[key].astype(str).str.lower()
    if key == "trial_id":
        return texts.str.startswith(value) & (len(value) >= 4)
    return texts == (str(field_order(value)) if key == "field" else value)


def is_outdated(trials: pd.DataFrame) -> pd.Series:
    """Mark the trials whose method would now run other code of charlab."""
    marks = pd.Series(False, trials.index)
    for values, rows in trials[trials["code"].notna()].groupby(CODE_KEYS, dropna=False):
        stored = {key: None if pd.isna(value) else value for key, value in zip(CODE_KEYS, values, strict=True)}
        # The code of a library that is not installed is unknown, and its trials could not be redone.
        with suppress(algos.UnsupportedError):
            marks[rows.index] = (
                stored["code"] != fingerprints.of_trial(Trial.of(stored | {"field": 0, "alpha": 0})).code
            )
    return marks


def selected(trials: pd.DataFrame, terms: Sequence[str]) -> set[str]:
    """Return the ids of the trials that match the terms, each KEY=VALUE or a method, family, status or id.

    Values of one key are alternatives, and a trial must match every key. The term `outdated` keeps only the trials
    whose code has changed, and it is no error if there are none.
    """
    if OUTDATED in terms:
        others = [term for term in terms if term != OUTDATED]
        return selected(trials, others) & set(trials["trial_id"][is_outdated(trials)])
    by_key: dict[str, pd.Series] = {}
    for term in terms:
        given, _, values = term.lower().rpartition("=")
        if given and given.strip() not in _KEYS:
            raise HarnessError(f"--redo: {unknown('key', given, _KEYS)}")
        for value in filter(None, map(str.strip, values.split(","))):
            keys = [given.strip()] if given else ["method", "family", "status", "trial_id"]
            key = next((key for key in keys if _matches(trials, key, value).any()), keys[0])
            by_key[key] = by_key.get(key, False) | _matches(trials, key, value)
    chosen = trials[pd.DataFrame(by_key, trials.index).all(axis=1)]
    if terms and (chosen.empty or not by_key):
        raise HarnessError(f"--redo: no stored trial matches {excerpt(' '.join(terms))}")
    return set(chosen["trial_id"])
