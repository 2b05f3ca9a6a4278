"""Controls of the judge: series whose truth is known, and how often each is called consistent.

A real control is a stored series under a false name, or made steeper. A synthetic one is drawn from a formula.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from algos import lab, theory
from harness.analysis.curves import TOTAL, Curve, SeriesCurves, typical
from harness.analysis.evidence import Control, judge_series
from harness.analysis.exponents import is_quadratic_baseline, with_evidence
from harness.analysis.regression import Vector
from harness.analysis.series import Keys, table
from harness.analysis.surfaces import Surface
from harness.analysis.verdicts import CONSISTENT, MARGIN
from harness.trial import catalogue

# These are the sizes and repeats that a fit takes from the study's main series.
SIZES, REPEATS = np.geomspace(2**12, 2**17, 11).round(), 5
SCATTERS = (0.0, 0.1, 0.2, 0.3, 0.6)

_STEEPER = (MARGIN, 1 / 3)
_MEASURES = ("operations", "time")
_RELATIVE, _LOG = SIZES / SIZES[0], np.log(SIZES) / np.log(SIZES[0])
# Transforms are padded to their next length, which wastes up to a third.
_STAIRS = np.where(np.arange(len(SIZES)) % 2, 1.25, 1)


class Formula(NamedTuple):
    name: str
    is_true: bool
    cost: Vector
    # This part of the time is in no count of operations.
    overhead: float = 0.0
    # The operations are the cost, unless they are given here.
    operations: Vector | None = None


FORMULAS = (
    Formula("n^(5/3)", True, _RELATIVE ** (5 / 3)),
    Formula("n^(5/3) log n", True, _RELATIVE ** (5 / 3) * _LOG),
    Formula("n^(5/3) log n, with a staircase", True, _RELATIVE ** (5 / 3) * _LOG * _STAIRS),
    Formula("n^(5/3) log n, with a fixed overhead", True, _RELATIVE ** (5 / 3) * _LOG, 0.25),
    Formula("n^2", False, _RELATIVE**2),
    Formula("n^2 log n", False, _RELATIVE**2 * _LOG),
    Formula("n^2, with a staircase", False, _RELATIVE**2 * _STAIRS),
    Formula("n^2, with a fixed overhead", False, _RELATIVE**2, 2),
    Formula("n^2, with a large fixed overhead", False, _RELATIVE**2, 20),
    Formula("n^2 plus a linear term", False, _RELATIVE**2 + _RELATIVE),
    Formula("n^2 and an overhead in time, n^(5/3) in operations", False, _RELATIVE**2, 2, _RELATIVE ** (5 / 3)),
    Formula(f"n^(5/3 + {MARGIN}) log n", False, _RELATIVE ** (5 / 3 + MARGIN) * _LOG),
)


def _subquadratic() -> list[str]:
    """Return the paper's methods whose bound is below n^2, from the fewest logarithms to the most."""
    names = [name for name in lab.METHODS if (theory.exponent(name, "toeplitz-like", "n") or 2) < 2]
    return sorted(filter(catalogue.is_the_papers, names), key=theory.log_power)


def _passes(series: SeriesCurves, swept: dict[str, Surface], control: Control | None) -> Iterator[tuple[str, bool]]:
    found = judge_series(series, swept, control)
    for measure in _MEASURES:
        if (finding := found.get((measure, TOTAL))) and finding.verdict and not finding.growth.is_short:
            yield measure, finding.verdict.word == CONSISTENT


def _steeper(series: SeriesCurves, swept: dict[str, Surface], by: float) -> tuple[SeriesCurves, dict[str, Surface]]:
    curves = {key: curve._replace(y=curve.y + by * np.log(curve.x)) for key, curve in series.curves.items()}
    surfaces = {stage: each._replace(exponents=each.exponents + np.array([by, 0])) for stage, each in swept.items()}
    return series._replace(curves=curves), surfaces


def real_controls(trials: pd.DataFrame) -> Iterator[tuple[Keys, str, bool]]:
    """Yield a description of each control, the measure, and whether it passed."""
    for series, swept, control in with_evidence(trials, "n"):
        method, names = series.keys["method"], _subquadratic()
        if series.keys["m_rule"] not in (None, "auto", "paper") or series.keys["omega"] != theory.OMEGA:
            continue
        cases = []
        if theory.exponent(method, "toeplitz-like", "n") == 2:
            for name in names:
                renamed = series._replace(keys=series.keys | {"method": name, "m_rule": "auto", "r_rule": None})
                cases.append((f"a quadratic method under the name {name}", False, renamed, swept))
        elif method in names:
            cases.append((f"{method} as it ran", True, series, swept))
            cases += [(f"{method} times n^{by:.2f}", False, *_steeper(series, swept, by)) for by in _STEEPER]
        for label, is_true, changed, surfaces in cases:
            for measure, passed in _passes(changed, surfaces, control):
                yield {"control": label, "source": "stored trials", "is_true": is_true}, measure, passed


def _drawn(cost: Vector, scatter: float, rng: np.random.Generator) -> Curve:
    logs = np.log(cost)[:, None] + rng.normal(0, scatter, (len(SIZES), REPEATS))
    return Curve(SIZES, list(logs), np.array([typical(each, "time") for each in logs]), np.zeros(len(SIZES), bool))


def synthetic_controls(draws: int, scatters: tuple[float, ...] = SCATTERS) -> Iterator[tuple[Keys, str, bool]]:
    """Judge the times of each formula with all the evidence, and alone, which is the hardest case to get right."""
    rng, control_name = np.random.default_rng(0), next(filter(is_quadratic_baseline, lab.METHODS))
    keys = {"method": _subquadratic()[0], "m_rule": "auto", "r_rule": None, "alpha": 2, "omega": theory.OMEGA}

    def judged(curves: dict[tuple[str, str], Curve], control: Control | None) -> Iterator[tuple[str, bool]]:
        return _passes(SeriesCurves(keys, "n", "toeplitz-like", curves), {}, control)

    for formula in FORMULAS:
        case = {"control": formula.name, "source": "formulas", "is_true": formula.is_true}
        counts = {
            ("operations", TOTAL): _drawn(formula.cost if formula.operations is None else formula.operations, 0, rng)
        }
        if formula.operations is None:
            yield from ((case, *outcome) for outcome in judged(counts, None))
        for scatter in scatters:
            for _ in range(draws if scatter else 1):
                times = {("time", TOTAL): _drawn(formula.cost + formula.overhead, scatter, rng)}
                control = Control(control_name, _drawn(_RELATIVE**2 * _LOG, scatter, rng))
                yield case | {"scatter": scatter}, "time", dict(judged(times | counts, control))["time"]
                yield case | {"scatter": scatter}, "time alone", dict(judged(times, None))["time"]


def controls(trials: pd.DataFrame, draws: int) -> pd.DataFrame:
    """Return the pass rate of each control. `draws` is the number of series drawn for each formula and scatter."""
    outcomes = defaultdict(list)
    for case, measure, passed in (*real_controls(trials), *(synthetic_controls(draws) if draws else ())):
        outcomes[(*case.items(), ("measure", measure))].append(passed)
    rows = [
        dict(case) | {"series": len(passes), "passed": sum(passes), "rate": sum(passes) / len(passes)}
        for case, passes in outcomes.items()
    ]
    return table(rows, ["control", "source", "is_true", "measure", "scatter", "series", "passed", "rate"])
