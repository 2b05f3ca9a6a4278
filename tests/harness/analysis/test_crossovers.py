import numpy as np
import pytest

import harness
from tests.harness.synthetic import coverage, frame, row, timeout

SIZES = np.geomspace(64, 4096, 19).round()


def paired_times(ratio, count=1, noise=0.1):
    """`ratio(n)` is flint's time over that of bsgs."""
    rng = np.random.default_rng(2)
    return harness.crossovers(
        frame(
            row(method, n, seconds * rng.lognormal(0, noise), repeat=repeat, environment=str(k))
            for k in range(count)
            for n in SIZES
            for repeat in range(3)
            for method, seconds in (("bsgs", 1), ("flint", ratio(n)))
        )
    )


def test_intervals_cover_the_crossover():
    found = paired_times(lambda n: n / 700, 200)
    assert len(found) == 200 and coverage(found, "n", 700) >= 0.9
    assert set(found["faster_above"]) == {"bsgs"} and (found["n_high"] / found["n_low"]).median() < 1.25


def test_several_crossings_are_all_found():
    found = paired_times(lambda n: np.exp(np.log(n / 150) * np.log(n / 1500)))
    assert list(found["n"]) == pytest.approx([150, 1500], rel=0.1) and list(found["faster_above"]) == ["flint", "bsgs"]


def test_no_crossing_is_said_and_an_extrapolation_is_marked():
    (found,) = paired_times(lambda n: n / 20_000, noise=0.01).to_dict("records")
    assert found["outcome"] == "none in this range" and found["n"] is None
    assert found["extrapolated_n"] == pytest.approx(20_000, rel=0.15)


def test_a_lead_is_reported_only_where_it_is_sure():
    (found,) = paired_times(lambda n: 3 if n > 1000 else 0.99, noise=0.05).to_dict("records")
    assert found["outcome"] != "crossing" and found["faster_below"] == "bsgs"
    assert (found["sure_n_min"], found["sure_n_max"]) == (1024, 4096)


def test_equal_methods_are_not_said_to_cross():
    assert (paired_times(lambda n: 1, 60)["outcome"] == "crossing").mean() <= 0.05


def test_a_timeout_loses():
    rows = [row("bsgs", n, 2.0) for n in (10, 20, 40)] + [row("flint", 10, 0.1), row("flint", 20, 0.5)]
    (found,) = harness.crossovers(frame([*rows, timeout("flint", 40, 60)])).to_dict("records")
    assert (found["n_low"], found["n_high"]) == pytest.approx((20, 40)) and found["last_ratio_low"] == 0


@pytest.mark.parametrize(("knot", "below", "above"), [(700, 0.3, 2), (700, 2, 0.3), (550, 2, 0.5), (900, 0.4, 2.5)])
def test_intervals_cover_a_crossover_at_or_beside_a_kink(knot, below, above):
    def bent(n):
        return (n / knot) ** (below if n < knot else above)

    found = paired_times(lambda n: bent(n) / bent(700), 60).query("outcome == 'crossing'")
    assert len(found) >= 55 and coverage(found, "n", 700) >= 0.9


def test_an_extrapolation_wider_than_a_factor_10_is_left_out():
    found = paired_times(lambda n: (n / 50_000) ** 0.5, 60, noise=0.04)
    shown = found[found["extrapolated_n"].notna()]
    assert 0 < len(shown) < 50 and (shown["extrapolated_n_high"] / shown["extrapolated_n_low"] <= 10).all()
