"""The paper's claims, each with what was measured and a verdict."""

from collections.abc import Iterator

import pandas as pd

from harness.analysis.block_size import block_size_exponents
from harness.analysis.exponents import exponents
from harness.analysis.failures import failure_rates
from harness.analysis.series import PROBLEM, SETUP, VARIANT, Keys, groups, table, without
from harness.trial.catalogue import is_the_papers

# A cell tests the failure bound only if a rate at the bound would give this many failures in its draws.
TELLING_FAILURES = 4

_KEYS = [*VARIANT, *PROBLEM, "n", *SETUP]


def _costs(fits: pd.DataFrame) -> Iterator[Keys]:
    judged = fits[fits["method"].map(is_the_papers).astype(bool) & (fits["stage"] == "total") & fits["verdict"].notna()]
    for row in judged[judged["m_rule"].isin(["auto", "paper"]) & (judged["points"] > 2)].to_dict("records"):
        measured = {"measured": row["adjusted"], "low": row["adjusted_low"], "high": row["adjusted_high"]}
        yield row | measured | {"claim": f"exponent of the cost in {row['variable']}, at most"}


def _block_sizes(fits: pd.DataFrame) -> Iterator[Keys]:
    for row in fits[fits["verdict"].notna()].to_dict("records"):
        measured = {"measured": row["slope"], "low": row["slope_low"], "high": row["slope_high"]}
        yield row | measured | {"claim": f"exponent of the best m in {row['variable']}"}


def _failure_bounds(rates: pd.DataFrame) -> Iterator[Keys]:
    """Of each series, the field that comes closest to breaking the bound."""
    bound = rates["bound"].astype(float)
    is_telling = (bound * rates["draws"].astype(float) > TELLING_FAILURES) | (rates["rate_low"].astype(float) > bound)
    bounded = rates[(bound < 1) & is_telling]
    for _, group in groups(bounded, without(_KEYS, "field", "environment")):
        row = max(group.to_dict("records"), key=lambda row: (row["rate_low"] / row["bound"], -row["field"]))
        is_broken, holds = row["rate_low"] > row["bound"], row["rate_high"] <= row["bound"]
        yield row | {
            "claim": "failure rate, at most", "measure": "failures", "predicted": row["bound"],
            "measured": row["rate"], "low": row["rate_low"], "high": row["rate_high"],
            "verdict": "inconsistent" if is_broken else "consistent" if holds else "undecided",
        }  # fmt: skip


def claims_from(cost_fits: list[pd.DataFrame], block_fits: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    rows = [*(row for fits in cost_fits for row in _costs(fits)), *_block_sizes(block_fits), *_failure_bounds(rates)]
    return table(rows, ["claim", *_KEYS, "measure", "first", "last", "predicted", "measured", "low", "high", "verdict"])


def claims(trials: pd.DataFrame) -> pd.DataFrame:
    """Each claim of the paper that these trials bear on, at the exponent of matrix multiplication that ran, 3."""
    fits = [exponents(trials, variable) for variable in ("n", "alpha")]
    return claims_from(fits, block_size_exponents(trials), failure_rates(trials))
