"""What a method's description predicts for one curve."""

from algos import theory
from harness.analysis.curves import PRICED, TOTAL, SeriesCurves
from harness.analysis.growth import Growth
from harness.analysis.series import Keys
from harness.analysis.verdicts import Claim, next_power
from harness.trial import catalogue


def has_stage_bounds(keys: Keys) -> bool:
    """Tell whether the bounds on the stages apply. Those of a method with baby steps assume the paper's r."""
    method = catalogue.describe(keys["method"])
    is_papers_r = keys["r_rule"] == "paper" or (keys.get("m_rule") == "paper" and keys["r_rule"] == "auto")
    return is_papers_r or not (method.paper and "r" in method.options)


def _m_exponent(series: SeriesCurves, measure: str, omega: float) -> float | None:
    """Return the exponent of n in the rule for m, or None if the rule is the best one at this omega."""
    rule, own_omega = series.keys.get("m_rule"), series.keys["omega"]
    if rule not in (None, "auto", "paper"):
        return float(rule[2:]) if rule.startswith("n^") else 0.0
    if own_omega == omega or (own_omega == theory.OMEGA and measure != PRICED):
        return None
    return (theory.block_size_exponents(series.keys["method"], series.structure or "", own_omega) or (None,))[0]


def claim(series: SeriesCurves, measure: str, stage: str, growth: Growth, omega: float) -> Claim | None:
    """Return the claim about a curve. A stage with no bound of its own must still be within that of the total."""
    keys, variable, structure = series.keys, series.variable, series.structure
    if measure == "memory" or structure is None:
        return None
    if (expected := series.expected_exponent) is not None:
        return Claim(variable, expected, next_power(expected)) if (variable, stage) == ("n", TOTAL) else None
    method, m_exponent = keys["method"], _m_exponent(series, measure, omega)
    if variable == "alpha" and m_exponent is not None and keys["m_rule"] in ("auto", "paper"):
        return None
    is_large = theory.is_large_alpha(structure, keys.get("n", growth.last), keys.get("alpha", growth.last), omega)
    total, own = (
        theory.exponent(
            method, structure, variable, stage=name, m_exponent=m_exponent, omega=omega, large_alpha=is_large
        )
        for name in (TOTAL, stage)
    )
    if stage != TOTAL and not has_stage_bounds(keys):
        own = None
    if variable == "m":
        return None if own is None else Claim(variable, own, own + 1)
    if total is None:
        return None
    if stage != TOTAL and own is not None and keys["m_rule"] == "auto" and growth.m_growth is not None:
        # The cost model's m follows no rule, so the stage's bound is taken at the m that ran.
        in_n, in_alpha, in_m = theory.stage_costs(method, structure, omega)[stage]
        own = (in_n if variable == "n" else in_alpha) + in_m * growth.m_growth
    return Claim(variable, total if own is None else own, next_power(total))
