"""The verdicts on one series, from all the evidence: its stages, a sweep in m, and a quadratic control."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from algos import theory
from harness.analysis import growth as growths
from harness.analysis import predictions, verdicts
from harness.analysis.curves import PRICED, TOTAL, Curve, SeriesCurves, pricing_exponent
from harness.analysis.growth import SPAN, Growth
from harness.analysis.surfaces import Surface
from harness.analysis.verdicts import CONSISTENT, INCONSISTENT, MARGIN, TOLERANCE, UNDECIDED, Claim, Verdict
from harness.trial import catalogue

# A stage that is too steep contradicts the bound on the total only if it takes this share of the cost.
_TELLING_SHARE = 0.1
_MIN_SHARED_SIZES = 5


class Control(NamedTuple):
    """The times of a quadratic method that ran on the same matrices."""

    method: str
    curve: Curve


class Finding(NamedTuple):
    growth: Growth
    claim: Claim | None
    verdict: Verdict | None = None
    # For a total time, these are the control and the growth of the ratio to its time.
    control: str | None = None
    ratio: Growth | None = None


def _share(stage: Curve, total: Curve) -> float:
    return float(np.exp(stage.y[-1] - np.interp(stage.x[-1], total.x, total.y)))


def _surface_excludes_rival(series: SeriesCurves, stage: str, growth: Growth, claim: Claim, surface: Surface) -> bool:
    """Tell whether the stage follows its bound in n and in m, which at the m that ran puts it below the rival."""
    bound = theory.stage_costs(series.keys["method"], series.structure or "").get(stage)
    if bound is None or growth.m_growth is None or not predictions.has_stage_bounds(series.keys):
        return False
    return (
        surface.along(1, 0).low <= bound[0] + TOLERANCE
        and verdicts.judge_fall(surface.along(0, 1), bound[2]).word == CONSISTENT
        and surface.along(1, growth.m_growth).high < claim.rival - MARGIN
    )


def _judge_count(
    series: SeriesCurves, measure: str, found: Mapping[tuple[str, str], Finding], surfaces: Mapping[str, Surface]
) -> Verdict:
    """Judge a total count of operations. A sum grows like its steepest stage, so every stage has a say."""
    total, claim = found[measure, TOTAL][:2]
    assert claim is not None
    stages = {stage: each for (of, stage), each in found.items() if of == measure and stage != TOTAL}
    if reason := verdicts.contradiction(total, claim):
        return Verdict(INCONSISTENT, reason)
    by_sweep, doubts = set(), [verdicts.doubt_of_agreement(total, claim, False)]
    # Without stages, a rising slope is the only sign of a steeper term.
    if not stages:
        doubts.append(verdicts.doubt_of_bend(total, claim))
    for stage, (growth, own, *_) in stages.items():
        looser = max(claim, own or claim, key=lambda each: each.exponent)
        share = _share(series.curves[measure, stage], series.curves[measure, TOTAL])
        if (reason := verdicts.contradiction(growth, looser)) and share >= _TELLING_SHARE:
            return Verdict(INCONSISTENT, f"The stage {stage}, {share:.0%} of the cost, is too steep. {reason}")
        if stage in surfaces and _surface_excludes_rival(series, stage, growth, claim, surfaces[stage]):
            by_sweep.add(stage)
        elif doubt := _doubt_of_stage(growth, looser):
            doubts.append(f"The stage {stage} leaves it open. {doubt}")
    leading = catalogue.describe(series.keys["method"]).leading_stage
    if leading not in by_sweep:
        doubts.append(verdicts.doubt_of_exclusion(total, claim, False))
        doubts.append(verdicts.doubt_of_sum(total, claim, False, is_supported=bool(stages)))
    if reason := next(filter(None, doubts), None):
        return Verdict(UNDECIDED, reason)
    if leading is not None and leading in by_sweep:
        how = f"the stage {leading} falls with m as m^{surfaces[leading].along(0, 1).estimate:.2f}, which excludes"
    else:
        how = (
            f"the raw slopes of the total and of all {len(stages)} stages exclude"
            if stages
            else "the raw slope excludes"
        )
    return Verdict(CONSISTENT, f"{verdicts.agreement(total, claim)}, and {how} {claim.rival_power}.")


def _doubt_of_stage(growth: Growth, claim: Claim) -> str | None:
    """A stage must exclude the rival, and must not be surely above the bound. Its own precision need go no further."""
    if growth.is_short:
        return None
    is_above = growth.adjusted.low > claim.exponent + TOLERANCE
    doubt = verdicts.doubt_of_agreement(growth, claim, False) if is_above else None
    return verdicts.doubt_of_exclusion(growth, claim, False) or doubt


def _ratio(times: Curve, control: Control, span: float) -> Growth | None:
    """Return the growth of the ratio to the control's time, if they share enough sizes."""
    exact = [np.flatnonzero(~curve.censored) for curve in (times, control.curve)]
    shared, *places = np.intersect1d(times.x[exact[0]], control.curve.x[exact[1]], return_indices=True)
    if len(shared) < _MIN_SHARED_SIZES:
        return None
    own, other = exact[0][places[0]], exact[1][places[1]]
    ratios = Curve(shared, [times.logs[k] for k in own], times.y[own] - control.curve.y[other], times.censored[own])
    growth = growths.measure(ratios, 0, span)
    return None if growth.is_short else growth


def _judge_time(time: Finding, count: Verdict | None) -> Verdict:
    """Judge a total time. It cannot grow more slowly than the operations, so their verdict comes first."""
    growth, claim, _, control, ratio = time
    assert claim is not None
    if reason := verdicts.contradiction(growth, claim):
        return Verdict(INCONSISTENT, reason)
    if count and count.word != CONSISTENT:
        return Verdict(UNDECIDED, f"Time can confirm no bound on which the operations are {count.word}. {count.reason}")
    doubts = [verdicts.doubt_of_agreement(growth, claim, True), verdicts.doubt_of_exclusion(growth, claim, True)]
    if not count:
        doubts.append(verdicts.doubt_of_bend(growth, claim))
    how = f"the raw slope excludes {claim.rival_power}"
    if control and ratio:
        how += f". The ratio to the time of {control} has the slope {ratio.raw}"
        # Against a control that has logarithms, the ratio of a plain quadratic cost falls too.
        if ratio.raw.ceiling >= -theory.log_power(control) * ratio.per_log:
            remedy = f"Twice the repeats, or n up to {4 * ratio.last:,} for both, could decide it."
            doubts.append(
                f"The ratio to the time of {control} has the slope {ratio.raw}, as a quadratic cost may. {remedy}"
            )
    doubts.append(verdicts.doubt_of_sum(growth, claim, True, is_supported=bool(count or ratio)))
    if reason := next(filter(None, doubts), None):
        return Verdict(UNDECIDED, reason)
    return Verdict(CONSISTENT, f"{verdicts.agreement(growth, claim)}, and {how}.")


def judge_series(
    series: SeriesCurves,
    surfaces: Mapping[str, Surface],
    control: Control | None,
    span: float = SPAN,
    omega: float = theory.OMEGA,
) -> dict[tuple[str, str], Finding]:
    """Return what is found for each measure and stage."""
    found = {}
    for (measure, stage), curve in series.curves.items():
        logs = 0 if measure == "memory" else theory.log_power(series.keys["method"], stage)
        growth = growths.measure(curve, logs if series.variable == "n" else None, span)
        at_omega = pricing_exponent(series.keys, omega) if measure == PRICED else omega
        claim = predictions.claim(series, measure, stage, growth, at_omega)
        found[measure, stage] = Finding(growth, claim, claim and verdicts.judge(growth, claim, measure == "time"))
    for measure in ("operations", PRICED):
        if (count := found.get((measure, TOTAL))) and count.claim:
            applicable = surfaces if measure == "operations" and omega == theory.OMEGA else {}
            found[measure, TOTAL] = count._replace(verdict=_judge_count(series, measure, found, applicable))
    if (time := found.get(("time", TOTAL))) and time.claim:
        if control and time.claim.rival == 2 and (ratio := _ratio(series.curves["time", TOTAL], control, span)):
            time = time._replace(control=control.method, ratio=ratio)
        count = found.get(("operations", TOTAL))
        found["time", TOTAL] = time._replace(verdict=_judge_time(time, count.verdict if count else None))
    return found
