"""The paper's claims, each with what was measured, a verdict and its reason."""

from collections.abc import Iterator
from math import ceil

import pandas as pd

from algos import theory
from harness.analysis.block_size import block_size_exponents
from harness.analysis.curves import PRICED, TOTAL
from harness.analysis.exponents import exponents, joint_exponents
from harness.analysis.failures import WHOLE, failure_bounds
from harness.analysis.series import PROBLEM, SETUP, VARIANT, Keys, groups, table, without
from harness.analysis.verdicts import CONSISTENT, INCONSISTENT, UNDECIDED, Verdict
from harness.trial import catalogue
from harness.trial.plugins import is_plugin

# A cell tests the failure bound only if a rate at the bound would give this many failures in its draws.
_TELLING_FAILURES = 4

_KEYS = [*VARIANT, *PROBLEM, "n", *SETUP, "code"]
_RESULTS = [
    "measure", "first", "last", "predicted", "measured", "low", "high", "verdict",
    "reason", "stage", "raw", "raw_low", "raw_high",
]  # fmt: skip


def _renamed(row: Keys, name: str) -> Keys:
    return {"measured": row[name], "low": row[f"{name}_low"], "high": row[f"{name}_high"]}


def _judged(fits: pd.DataFrame) -> list[Keys]:
    """Return the rows with a verdict about a user's method, or one that promises to beat the baselines."""
    rows = fits[fits["verdict"].notna()].to_dict("records")
    return [row for row in rows if is_plugin(row["method"]) or catalogue.describe(row["method"]).block_growth]


def _costs(fits: pd.DataFrame) -> Iterator[Keys]:
    """Yield the verdicts on totals, and on the stages that break their bounds."""
    for row in _judged(fits):
        is_claimed = row["m_rule"] in ("auto", "paper") and (row["omega"] == theory.OMEGA or row["measure"] == PRICED)
        if (
            not (is_claimed or is_plugin(row["method"]))
            or row["points"] <= 2
            or (row["stage"] != TOTAL and row["verdict"] != INCONSISTENT)
        ):
            continue
        subject = "the cost" if row["stage"] == TOTAL else f"the stage {row['stage']}"
        claim = f"exponent of {subject} in {row['variable']}, at most"
        if row["measure"] == PRICED:
            claim += f", at ω = {row['priced_at']:g} (counted, not timed)"
        raw = {"raw": row["slope"], "raw_low": row["slope_low"], "raw_high": row["slope_high"]}
        yield row | _renamed(row, "adjusted") | raw | {"claim": claim}


def _stages_in_m(joint: pd.DataFrame) -> Iterator[Keys]:
    """Yield the verdicts on the stages that should fall with m, and on those that break their bounds."""
    for row in _judged(joint):
        is_leading = row["stage"] == catalogue.describe(row["method"]).leading_stage
        if is_leading or row["verdict"] == INCONSISTENT:
            yield row | _renamed(row, "in_m") | {"claim": f"exponent of the stage {row['stage']} in m, at most"}


def _block_sizes(fits: pd.DataFrame) -> Iterator[Keys]:
    for row in _judged(fits):
        yield row | _renamed(row, "slope") | {"claim": f"exponent of the best m in {row['variable']}"}


def _judge_rate(row: Keys) -> Verdict:
    seen = f"{row['failures']:,} of {row['draws']:,} draws failed"
    if row["rate_low"] > row["bound"]:
        return Verdict(INCONSISTENT, f"{seen}, which is more than the bound allows.")
    if row["rate_high"] > row["bound"]:
        gap = max(abs(row["bound"] - row["rate"]), row["bound"] / 20)
        draws = ceil(row["draws"] * max(2, ((row["rate_high"] - row["rate"]) / gap) ** 2))
        return Verdict(UNDECIDED, f"{seen}, and the interval holds the bound. About {draws:,} draws could decide it.")
    if not row["failures"]:
        return Verdict(CONSISTENT, f"{seen}, so the bound is at least {row['looseness_low']:.3g} times the rate.")
    ends = f"{row['looseness_low']:.3g} to {row['looseness_high']:.3g}"
    return Verdict(CONSISTENT, f"{seen}, so the bound is {row['looseness']:.3g} ({ends}) times the rate.")


def _failure_rates(bounds: pd.DataFrame) -> Iterator[Keys]:
    """Yield, for each series and each part of a run, the field that comes closest to breaking the bound."""
    bound = bounds["bound"].astype(float)
    is_telling = (bound * bounds["draws"].astype(float) > _TELLING_FAILURES) | (
        bounds["rate_low"].astype(float) > bound
    )
    for keys, group in groups(bounds[(bound < 1) & is_telling], [*without(_KEYS, "field", "environment"), "part"]):
        row = max(group.to_dict("records"), key=lambda row: (row["rate_low"] / row["bound"], -row["field"]))
        claim = "failure rate, at most" if keys["part"] == WHOLE else f"failure rate of the {keys['part']}, at most"
        word, reason = _judge_rate(row)
        judged = {"claim": claim, "measure": "failures", "predicted": row["bound"], "verdict": word, "reason": reason}
        yield row | _renamed(row, "rate") | judged


def claims_from(
    cost_fits: list[pd.DataFrame], joint: pd.DataFrame, block_fits: pd.DataFrame, bounds: pd.DataFrame
) -> pd.DataFrame:
    costs = [row for fits in cost_fits for row in _costs(fits)]
    rows = [*costs, *_stages_in_m(joint), *_block_sizes(block_fits), *_failure_rates(bounds)]
    return table(rows, ["claim", *_KEYS, *_RESULTS])


def claims(trials: pd.DataFrame) -> pd.DataFrame:
    """Judge each claim of the paper that the trials bear on.

    Bounds are taken at the exponent of matrix multiplication that ran, which is 3. A series that took the paper's m
    for another exponent is counted at that one. A single stage is listed if it breaks its bound, or if the claim
    rests on its fall with m.

    Parameters
    ----------
    trials : pandas.DataFrame
        The trials, as `load` or `run` gives them.

    Returns
    -------
    pandas.DataFrame
        One row for each claim and series, with the `predicted` value, the `measured` one between `low` and `high`, the
        `verdict` and its `reason`. Where logarithms were divided out of `measured`, `raw` is the slope with them.

    Examples
    --------
    >>> import harness
    >>> trials = harness.load("results")
    >>> found = claims(trials.query("method == 'structured-inverse' and family == 'toeplitz' and m_rule == 'auto'"))
    >>> found.query("measure == 'operations' and stage == 'total'")["verdict"].tolist()
    ['consistent']
    """
    fits = [exponents(trials, variable) for variable in ("n", "alpha")]
    return claims_from(fits, joint_exponents(trials), block_size_exponents(trials), failure_bounds(trials))
