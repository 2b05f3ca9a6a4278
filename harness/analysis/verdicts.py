"""The judge of one measured exponent: does it agree with a claim, and does it exclude the claim's rival?

A claim is an upper bound up to logarithms. Its rival is the next whole exponent, with no logarithm, since that is the
rival that is hardest to exclude. Agreement is judged on the adjusted slope, and exclusion only on raw ones.
"""

from math import ceil, exp, floor, isfinite
from typing import NamedTuple

from harness.analysis.growth import LEAST_POINTS, LEAST_RANGE, SPAN, Growth
from harness.analysis.regression import Interval
from harness.analysis.series import in_symbols

CONSISTENT, INCONSISTENT, UNDECIDED = "consistent", "inconsistent", "undecided"

# Exponents closer than this are not told apart: lower-order terms move a slope by as much.
TOLERANCE = 0.05
# A cost that is steeper than the claim by this much must not pass. A sum of stages can also lie this far below its
# steepest stage.
MARGIN = 0.15
MAX_BEND = 0.3
# In alpha and in m no logarithm can be divided out, and this much stands in for one.
_ALLOWANCE = 0.1
_MOST_REPEATS = 200


class Verdict(NamedTuple):
    word: str
    reason: str


class Claim(NamedTuple):
    variable: str
    exponent: float
    rival: float

    @property
    def symbol(self) -> str:
        return in_symbols(self.variable)

    @property
    def rival_power(self) -> str:
        return f"{self.symbol}^{self.rival:g}"


def next_power(exponent: float) -> int:
    return floor(exponent + 1e-9) + 1


def larger_sizes(growth: Growth, claim: Claim) -> str:
    return f"Values of {claim.symbol} up to {4 * growth.last:,} could decide it."


def _more_data(growth: Growth, claim: Claim, slope: Interval, limit: float, is_timed: bool) -> str:
    """Say what would bring the top of the interval down to the limit, if the estimate stays where it is."""
    room = limit - slope.estimate
    factor = ((slope.ceiling - slope.estimate) / room) ** 2 if room > 0 else float("inf")
    if not isfinite(factor) or factor * growth.repeats > _MOST_REPEATS:
        return larger_sizes(growth, claim)
    extent = f"from {growth.first:,} to {growth.last:,}"
    sizes = f"{max(ceil(factor * growth.points), growth.points + 1)} values of {claim.symbol} {extent}"
    if not is_timed:
        return f"About {sizes}, in place of {growth.points}, could decide it."
    repeats = max(ceil(factor * growth.repeats), growth.repeats + 1)
    return f"About {repeats} repeats in place of {growth.repeats}, or {sizes}, could decide it."


def contradiction(growth: Growth, claim: Claim) -> str | None:
    """Return why the data contradict the claim, if they do so even with one more logarithm allowed."""
    if growth.adjusted.low - (growth.per_log or _ALLOWANCE) <= claim.exponent + TOLERANCE or growth.bend < -MAX_BEND:
        return None
    allowed = ", even with one more logarithm allowed" if growth.per_log else ""
    return f"The raw slope {growth.raw} is above the bound {claim.exponent:z.2f}{allowed}."


def doubt_of_bend(growth: Growth, claim: Claim) -> str | None:
    """Return why the slope may be rising to the rival's, or None if it is not."""
    if growth.bend <= MAX_BEND:
        return None
    return f"The slope still rises, by {growth.bend:.2f} across the range. {larger_sizes(growth, claim)}"


def doubt_of_agreement(growth: Growth, claim: Claim, is_timed: bool) -> str | None:
    """Return why the data do not show that the claim holds, or None if they do."""
    slope, name = growth.adjusted, "adjusted slope" if growth.logs else "slope"
    if growth.is_short:
        needed = f"{LEAST_POINTS} values of {claim.symbol}, from {growth.first:,} to {LEAST_RANGE * growth.first:,}"
        return f"The range is too short. A verdict needs at least {needed} or beyond."
    if slope.low > claim.exponent + TOLERANCE:
        above = f"The {name} {slope} is above the bound {claim.exponent:z.2f}, but may yet fall to it."
        return f"{above} {larger_sizes(growth, claim)}"
    if slope.ceiling > claim.exponent + MARGIN:
        remedy = _more_data(growth, claim, slope, claim.exponent + MARGIN, is_timed)
        return f"The {name} {slope} may be more than {MARGIN} above the bound {claim.exponent:z.2f}. {remedy}"
    return None


def doubt_of_exclusion(growth: Growth, claim: Claim, is_timed: bool) -> str | None:
    """Return why the raw slope does not exclude the rival, or None if it does."""
    limit, rise = claim.rival - TOLERANCE, max(growth.bend, 0) / 2
    if growth.raw.ceiling < limit:
        at_top = growth.raw.estimate + rise
        if at_top < limit:
            return None
        return f"The raw slope rises to {at_top:.2f}, as for {claim.rival_power}. {larger_sizes(growth, claim)}"
    remedy = _more_data(growth, claim, growth.raw, limit, is_timed)
    if claim.exponent > claim.rival - TOLERANCE:
        remedy = "The bound is too close to its rival for any range to decide it."
    return f"The raw slope {growth.raw} does not exclude {claim.rival_power}. {remedy}"


def doubt_of_sum(growth: Growth, claim: Claim, is_timed: bool, *, is_supported: bool) -> str | None:
    """Return why a total may be its rival plus lower terms. `is_supported` says that other evidence speaks against."""
    if growth.raw.estimate > max(claim.rival - MARGIN, claim.exponent + TOLERANCE):
        remedy = larger_sizes(growth, claim)
        if growth.logs and (room := claim.rival - MARGIN - claim.exponent) > growth.logs / 16:
            needed = max(4 * growth.last, exp(growth.logs / room) * SPAN**0.5)
            remedy = f"A sweep in m at three sizes, or n up to {float(f'{needed:.1g}'):,.0f}, could decide it."
        return f"The raw slope {growth.raw} is also that of {claim.rival_power} plus lower terms. {remedy}"
    limit = claim.rival if is_supported else claim.rival - TOLERANCE - (growth.upper.high - growth.upper.ceiling)
    if growth.upper.ceiling >= limit:
        remedy = _more_data(growth, claim, growth.upper, limit, is_timed)
        upper = f"Over the upper half of the range the raw slope is {growth.upper}"
        return f"{upper}, so fixed costs may hide {claim.rival_power}. {remedy}"
    return None


def agreement(growth: Growth, claim: Claim) -> str:
    name = "adjusted slope" if growth.logs else "slope"
    return f"The {name} {growth.adjusted} is within the bound {claim.exponent:z.2f}"


def judge(growth: Growth, claim: Claim, is_timed: bool) -> Verdict:
    """Judge one curve on its own, as is done for a stage."""
    if reason := contradiction(growth, claim):
        return Verdict(INCONSISTENT, reason)
    doubt = doubt_of_agreement(growth, claim, is_timed) or doubt_of_exclusion(growth, claim, is_timed)
    if reason := doubt or doubt_of_bend(growth, claim):
        return Verdict(UNDECIDED, reason)
    return Verdict(CONSISTENT, f"{agreement(growth, claim)}, and the raw slope excludes {claim.rival_power}.")


def judge_fall(in_m: Interval, bound: float) -> Verdict:
    """Judge a stage's exponent in m from a fit in n and m together. Its rival is the next power of m."""
    if in_m.low > bound + TOLERANCE + _ALLOWANCE:
        return Verdict(INCONSISTENT, f"The exponent {in_m} is above the bound {bound:z.2f}.")
    if in_m.high >= bound + 0.5:
        remedy = "A sweep with twice as many values of m, at more sizes, could decide it."
        return Verdict(UNDECIDED, f"The exponent {in_m} may be nearer to {bound + 1:z.2f} than to the bound. {remedy}")
    return Verdict(CONSISTENT, f"The exponent {in_m} is within the bound {bound:z.2f}, and excludes {bound + 1:z.2f}.")
