"""The judge against its controls: it must pass true claims, and refuse those built to be false."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import harness
from harness.analysis import controls, noise
from tests.harness.synthetic import frame, row

SIZES = np.geomspace(1024, 32768, 11).round()
LIFTING, DC = "structured-inverse", "structured-inverse-dc"


@pytest.fixture(scope="module")
def study():
    return harness.load(Path(__file__).parents[3] / "results").query("kind == 'timing'")


def counted(method, stages, n, m, rule="auto", seconds=None, **more):
    counts = {stage: round(cost(n, m)) for stage, cost in stages.items()}
    return row(
        method, n, seconds, m_rule=str(rule), m=m, operations=sum(counts.values()), stage_operations=counts, **more
    )


def series(method, stages, **more):
    return [counted(method, stages, n, round(n ** (1 / 3)), **more) for n in SIZES]


def total(rows, measure="operations", **options):
    fits = harness.exponents(frame(rows), **options)
    (found,) = (
        fits[(fits["stage"] == "total") & (fits["measure"] == measure) & fits["method"].isin([LIFTING, DC])]
        .query("m_rule in ('auto', 'paper')")
        .to_dict("records")
    )
    return found


@pytest.mark.parametrize("name", [LIFTING, DC])
@pytest.mark.parametrize("keeps_stages", [True, False])
def test_no_stored_quadratic_method_passes_under_a_false_name(study, name, keeps_stages):
    # With products counted at a lower omega, bsgs is not quadratic.
    quadratic = study.query("omega == 3 and method in ('bsgs', 'wiedemann', 'block-wiedemann', 'interpolation')")
    renamed = quadratic.assign(method=name, code=quadratic["method"], m_rule=quadratic["m_rule"].fillna("auto"))
    if not keeps_stages:
        renamed = renamed.drop(columns=renamed.filter(regex="^(operations|seconds)_").columns)
    fits = harness.exponents(renamed).query("stage == 'total' and m_rule in ('auto', 'paper') and points > 3")
    assert fits["verdict"].count() >= 20 and "consistent" not in set(fits["verdict"])


def test_stored_series_pass_as_they_ran_and_not_when_made_steeper(study):
    rates = controls.controls(study, 0)
    assert not rates[~rates["is_true"]]["passed"].any() and rates[~rates["is_true"]]["series"].sum() > 60
    assert rates.query(f"control == '{LIFTING} as it ran' and measure == 'operations'")["rate"].item() >= 0.8


def test_synthetic_controls_pass_only_if_they_are_true():
    outcomes = pd.DataFrame(
        case | {"measure": measure, "passed": passed}
        for case, measure, passed in controls.synthetic_controls(12, (0.1, 0.3))
    )
    rates = outcomes.groupby(["is_true", "measure", "scatter"], dropna=False)["passed"].mean()
    assert (rates[False] <= 0.05).all() and (rates[True].drop(0.3, level="scatter") >= 0.8).all()


def test_a_small_quadratic_stage_is_not_hidden_by_a_large_one():
    within = {"sequence": lambda n, m: 1000 * n * n / m}
    assert total(series(LIFTING, within))["verdict"] == "consistent"
    found = total(series(LIFTING, within | {"corner": lambda n, m: n * n / 10}))
    assert found["slope"] < 1.7 and found["verdict"] == "undecided" and "stage corner" in found["reason"]


@pytest.mark.parametrize(("in_m", "verdict"), [(-1, "consistent"), (0, "undecided")])
def test_only_a_fall_with_m_decides_where_logarithms_hide_the_exponent(in_m, verdict):
    stages = {"sequence": lambda n, m: n ** (5 / 3 - in_m / 3) * np.log(n) ** 2 * m**in_m}
    sweep = [counted(DC, stages, n, m, m) for n in SIZES[::4] for m in (8, 16, 32, 64)]
    alone = total(series(DC, stages))
    assert alone["verdict"] == "undecided" and "A sweep in m" in alone["reason"]
    assert total(series(DC, stages) + sweep)["verdict"] == verdict
    fall = harness.claims(frame(series(DC, stages) + sweep)).query("stage == 'sequence'")
    assert (fall["verdict"].item() == "consistent") == (in_m == -1)


@pytest.mark.parametrize(("control_exponent", "verdict"), [(2.1, "consistent"), (1.7, "undecided")])
def test_time_must_pull_away_from_the_control_that_ran_beside_it(control_exponent, verdict):
    rows = [row(LIFTING, n, n**1.7, m_rule="auto") for n in SIZES] + [
        row("wiedemann", n, n**control_exponent) for n in SIZES
    ]
    found = total(rows, "time")
    assert (found["verdict"], found["control"]) == (verdict, "wiedemann")
    assert found["ratio_slope"] == pytest.approx(1.7 - control_exponent, abs=1e-9)


@pytest.mark.parametrize(("power", "is_passed"), [(4 / 3, True), (2, False)])
def test_the_rival_in_alpha_is_the_next_power(power, is_passed):
    rows = [row(LIFTING, 4096, a**power, family="toeplitz-like", alpha=a, m_rule="auto") for a in (2, 4, 8, 16, 32)]
    found = total(rows, "time", variable="alpha")
    assert found["rival"] == 2 and (found["verdict"] == "consistent") == is_passed


def test_an_undecided_verdict_says_what_would_decide_it():
    wobbling = [row(LIFTING, n, n**1.7 * 1.6 ** (k % 2), m_rule="auto") for k, n in enumerate(SIZES)]
    assert "repeats in place of 1, or" in total(wobbling, "time")["reason"]
    assert "from 1,024 to 4,096" in total(wobbling[:3], "time")["reason"]


@pytest.mark.parametrize(("is_product", "is_passed"), [(True, True), (False, False)])
def test_counts_are_priced_at_omega_by_the_shapes_of_their_products(is_product, is_passed):
    omega, stages, rows = 2.373, {"sequence": lambda n, m: n * n / m, "basis": lambda n, m: n * m * m}, []
    for n in SIZES:
        m = round(n ** (1 / omega))
        shapes = {"basis": {m: n * m * m}} if is_product else {}
        rows.append(counted(LIFTING, stages, n, m, "paper", omega=omega, products=json.dumps(shapes)))
    (claim,) = harness.claims(frame(rows)).query("stage == 'total'").to_dict("records")
    assert "ω = 2.373 (counted, not timed)" in claim["claim"] and claim["predicted"] == pytest.approx(2 - 1 / omega)
    assert claim["raw"] == pytest.approx(2 - 1 / omega if is_product else 1 + 2 / omega, abs=0.03)
    assert (claim["verdict"] == "consistent") == is_passed


@pytest.mark.parametrize(("slowdown", "has_drifted"), [(1, False), (1.3, True)])
def test_noise_and_drift(slowdown, has_drifted):
    readings = np.random.default_rng(0).lognormal(0, 0.03, 100) * np.repeat([1, slowdown], 50)
    rows = [
        row("flint", 1 + k // 2, 1.5 ** (k % 2), repeat=k % 2, reference_seconds=reading, finished_at=k)
        for k, reading in enumerate(readings)
    ]
    (found,) = noise.noise(frame(rows)).to_dict("records")
    assert found["spread"] == pytest.approx(1.5) and found["has_drifted"] == has_drifted
