"""Is it sub-quadratic?"""

from collections.abc import Iterator
from math import log, nan
from operator import itemgetter

import pandas as pd

from algos import theory
from harness.analysis.curves import PRICED, TOTAL
from harness.analysis.exponents import is_quadratic_baseline
from harness.analysis.series import SERIES, VARIANT, Keys, groups, variant_name, without
from harness.analysis.strongest import is_baseline
from harness.analysis.verdicts import CONSISTENT, INCONSISTENT
from harness.report import styles, tables
from harness.report.analyses import PLACE, Analyses, at, main_variants
from harness.report.charts import Axis, Chart, Panel, Point, Series
from harness.report.questions.section import (
    COSTS,
    SIZES,
    Section,
    by_method,
    by_prominence,
    cost_points,
    panel,
    varying,
)
from harness.report.wording import count, factor, interval, listing, number

# The figure of costs over powers takes the series that come within this factor of the largest n, and it starts
# this far below the shortest of them.
_REACH, _RANGE = 32, 16
_POWERS = {"n²": 2, "n^(5/3)": 5 / 3}
_LEAST_BYTES = 1 << 20


def scaling(results: Analyses, variable: str, cost: str) -> Chart:
    """Plot a cost against n or against the true displacement rank."""
    cells = results.main_cells[results.main_cells[cost] > (_LEAST_BYTES if cost == "peak_bytes" else 0)]
    fixed = without([*PLACE, "n"], variable)
    x, axis = ("n", SIZES) if variable == "n" else ("displacement_rank", Axis("true displacement rank α", "binary"))
    panels = []
    for keys, own in by_prominence(results, varying(cells, [*VARIANT, *fixed], variable), fixed):
        lines = [Series(*results.styles.of(method), cost_points(line, x, cost)) for method, line in by_method(own)]
        panels.append(panel(results, keys, results.names.problem(keys), lines, axis, Axis(COSTS[cost])))
    caption = f"{COSTS[cost].capitalize()} against {'n' if variable == 'n' else 'the true displacement rank'}."
    if cost == "seconds":
        caption += " A line is the least of the repeats, and its band spans them. Baselines are dashed."
        caption += " A hollow point is a timeout." if (cells["timeouts"] == cells["trials"]).any() else ""
    return Chart(f"{cost.replace('_', '-')}-against-{variable}", caption, panels, shown=6)


def overview(results: Analyses) -> Chart:
    return scaling(results, "n", "seconds")._replace(name="overview", shown=1, columns=1)


def _divided(points: list[Point], power: float) -> list[Point]:
    """Divide the costs by n to the power, and scale them so that the first is 1."""
    scales = [points[0].y * (point.x / points[0].x) ** power for point in points]
    return [
        point._replace(y=point.y / scale, low=point.low and point.low / scale, high=point.high and point.high / scale)
        for point, scale in zip(points, scales, strict=True)
    ]


def _guides(sizes: list[float], power: float) -> Iterator[Series]:
    laws = {"n²": (2, 0), "n^(5/3) log n": (5 / 3, 1), "n^(5/3)": (5 / 3, 0)}
    for (name, (exponent, logs)), style in zip(laws.items(), styles.GUIDES, strict=True):
        points = [Point(n, n**exponent * log(n + 1) ** logs) for n in sizes]
        yield Series(f"Guide: {name}", style, _divided(points, power), "guide")


def _panels_over_powers(results: Analyses, keys: Keys, cells: pd.DataFrame) -> Iterator[Panel]:
    tops = cells.groupby(SERIES, dropna=False)["n"].transform("max")
    cells, tops = cells[tops * _REACH >= tops.max()], tops[tops * _REACH >= tops.max()]
    cells = varying(cells[cells["n"] * _RANGE >= tops.min()], SERIES, "n")
    for cost in ("operations", "seconds"):
        lines = [(method, cost_points(line, "n", cost)) for method, line in by_method(cells[cells[cost] > 0])]
        for name, power in _POWERS.items() if lines else ():
            series = [Series(*results.styles.of(method), _divided(points, power)) for method, points in lines]
            series += _guides(sorted(map(float, set(cells["n"]))), power)
            title = f"{results.names.problem(keys)}: {cost} ÷ {name}"
            yield panel(results, keys, title, series, SIZES, Axis(f"{cost} ÷ {name}, relative"))


def over_powers(results: Analyses) -> Chart:
    cells = varying(results.main_cells, SERIES, "n")
    is_cubic = cells["method"].map(lambda name: (theory.exponent(name, "toeplitz-like", "n") or 0) > 2).astype(bool)
    cells = cells if is_cubic.all() else cells[~is_cubic]
    panels = [
        each for keys, own in by_prominence(results, cells, PLACE) for each in _panels_over_powers(results, keys, own)
    ]
    caption = (
        "Cost divided by n² on the left and by n^(5/3) on the right, with each line starting at 1. "
        "A sub-quadratic cost keeps falling on the left."
    )
    return Chart("cost-over-powers", caption, panels, shown=4, columns=2)


def local_slopes(results: Analyses) -> Chart:
    slopes = results.local_slopes.assign(n=results.local_slopes["first"])
    slopes = varying(main_variants(slopes[slopes["measure"] != "memory"]), [*SERIES, "measure"], "first")
    axis, panels = Axis("local slope", "linear", {1: "1", 5 / 3: "5/3", 2: "2", 3: "3"}), []
    for keys, own in by_prominence(results, slopes, [*PLACE, "measure"]):
        lines = [
            Series(
                *results.styles.of(method),
                [Point((row["first"] * row["last"]) ** 0.5, row["slope"]) for row in line.to_dict("records")],
            )
            for method, line in by_method(own)
        ]
        panels.append(panel(results, keys, f"{results.names.problem(keys)}: {keys['measure']}", lines, SIZES, axis))
    caption = "Raw slopes over about one doubling of n. Logarithms are not divided out."
    return Chart("local-slopes", caption, panels, shown=6, columns=2)


def _totals(results: Analyses, variable: str) -> pd.DataFrame:
    """Return the fits of total time and operations, of the methods as a user would run them."""
    fits = results.exponents[variable]
    fits = fits[(fits["stage"] == TOTAL) & fits["measure"].isin(["operations", "time"])]
    fits = fits[fits["points"].astype(float) > 2]
    return main_variants(fits.assign(n=0) if variable == "n" else fits.assign(alpha=0))


def _claimed(fits: pd.DataFrame) -> pd.DataFrame:
    return fits[fits["verdict"].notna() & (fits["predicted"].astype(float) < 2)]


def _methods(fits: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return sorted(((keys["method"], own) for keys, own in groups(fits, ["method"])), key=lambda p: styles.rank(p[0]))


def _answer(results: Analyses, fits: pd.DataFrame) -> str:
    claimed, times = _claimed(fits), fits[fits["measure"] == "time"]
    if claimed.empty:
        if times.empty:
            return "The series have too few sizes to say."
        first = by_prominence(results, times, PLACE)[0][1].to_dict("records")
        slopes = listing(f"{interval(row, 'slope', 2)} for {variant_name(row)}" for row in first[:4])
        return f"No method here claims to be sub-quadratic: the slope of the time is {slopes}."
    words = set(claimed["verdict"])
    if CONSISTENT in words:
        opening = "Yes" if len(words) == 1 else "In part"
    else:
        opening = "No" if words == {INCONSISTENT} else "The data do not show it"
    (method, tally), *others = (
        (method, f"{(own['verdict'] == CONSISTENT).sum()} of {len(own)}") for method, own in _methods(claimed)
    )
    first = f"{method} meets its bound and excludes n² in {tally} series of operations or time"
    return f"{opening}: {listing([first, *(f'{method} in {tally}' for method, tally in others)])}."


def _false_names(results: Analyses, measure: str | None = None) -> tuple[int, int]:
    """Return how many series of quadratic methods passed under a false name, and how many were tried."""
    renamed = results.controls[results.controls["control"].astype(str).str.startswith("a quadratic")]
    renamed = renamed if measure is None else renamed[renamed["measure"] == measure]
    return int(renamed["passed"].sum()), int(renamed["series"].sum())


def _pulling_away(results: Analyses, fits: pd.DataFrame) -> Iterator[str]:
    """Compare the first method that claims to be sub-quadratic with the quadratic baseline that goes the furthest."""
    for keys, own in by_prominence(results, _claimed(fits), PLACE)[:1]:
        cells = at(results.main_cells, keys).query("timeouts == 0")
        times = cells.pivot_table(index="n", columns="method", values="seconds", aggfunc="min")
        method = _methods(own)[0][0]
        ratios = {
            name: (times[name] / times.get(method, nan)).dropna() for name in filter(is_quadratic_baseline, times)
        }
        if ratios := {name: each for name, each in ratios.items() if len(each) > 1}:
            control = min(ratios, key=lambda name: (-ratios[name].index[-1], ratios[name].iloc[-1]))
            (start, first), (end, last) = ratios[control].iloc[[0, -1]].items()
            yield (
                f"On {results.names.problem(keys)}, the quadratic {control} takes {factor(first)} times as long as "
                f"{method} at n = {count(start)}, and {factor(last)} times at n = {count(end)}."
            )


def _verdict_on_operations(results: Analyses, fits: pd.DataFrame) -> Iterator[str]:
    claimed = _claimed(fits)
    counted = claimed[claimed["measure"] == "operations"]
    for _, own in by_prominence(results, counted if len(counted) else claimed, PLACE)[:1]:
        row = _methods(own)[0][1].to_dict("records")[0]
        passed, tried = _false_names(results, row["measure"])
        growth = f"In {row['measure']}, {variant_name(row)} grows as n^{row['slope']:.2f}"
        bound = f"its bound n^{row['predicted']:.2f}" + (" log n" if row["log_power"] == 1 else "")
        bound += f" log^{row['log_power']} n" if row["log_power"] > 1 else ""
        endings = {CONSISTENT: f"fits {bound} and excludes n²", INCONSISTENT: f"breaks {bound}"}
        controls = f" The quadratic controls pass that test in {passed} of {tried} tries." if tried else ""
        yield f"{growth}, which {endings.get(row['verdict'], f'leaves {bound} undecided')}.{controls}"


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(number(end, 2) for end in (values.min(), values.max())))


def _notes(results: Analyses) -> Iterator[str]:
    passed, tried = _false_names(results)
    if tried:
        yield f"Under the false name of a sub-quadratic method, quadratic methods pass in {passed} of {tried} tries."
    fits = results.exponents["n"]
    priced = fits[(fits["measure"] == PRICED) & (fits["stage"] == TOTAL) & fits["verdict"].notna()]
    for row in priced.to_dict("records"):
        yield (
            f"With matrix products counted at ω = {row['priced_at']:g}, {row['method']} on "
            f"{results.names.problem(row)} has the adjusted slope {interval(row, 'adjusted', 2)} against "
            f"{row['predicted']:.2f}: {row['verdict']}."
        )
    ranks = _totals(results, "alpha")
    for method, own in _methods(ranks[(ranks["measure"] == "operations") & ranks["verdict"].notna()]):
        if not is_baseline(method):
            slopes, bounds = _span(own["slope"]), _span(own["predicted"])
            yield f"In α, the operations of {method} have the slope {slopes}, against the bound {bounds}."


def _slopes(results: Analyses, fits: pd.DataFrame) -> Iterator[tables.Table]:
    """Tabulate the raw slopes on the first problem, with a verdict only where a method claims to beat n²."""
    for keys, own in by_prominence(results, fits, PLACE)[:1]:
        rows = []
        for method, lines in by_method(own):
            row = {"method": variant_name(method), "last": count(lines["last"].max())}
            for fit in lines.to_dict("records"):
                row[fit["measure"]] = interval(fit, "slope", 2)
            rows.append(
                row | {f"{fit['measure']} verdict": fit["verdict"] for fit in _claimed(lines).to_dict("records")}
            )
        columns: tables.Columns = {
            "method": itemgetter("method"),
            "largest n": itemgetter("last"),
            "slope of operations": lambda row: row.get("operations"),
            "below n² in operations": lambda row: row.get("operations verdict"),
            "slope of time": lambda row: row.get("time"),
            "below n² in time": lambda row: row.get("time verdict"),
        }
        yield tables.table("raw-slopes", f"Raw slopes on {results.names.problem(keys)}", pd.DataFrame(rows), columns)


def section(results: Analyses) -> Section | None:
    fits, in_alpha = _totals(results, "n"), [scaling(results, "alpha", cost) for cost in ("seconds", "operations")]
    in_n = [scaling(results, "n", cost) for cost in COSTS]
    if not any(chart.panels for chart in (*in_n, *in_alpha)):
        return None
    answer = _answer(results, fits)
    return Section(
        "growth",
        "Is it sub-quadratic?",
        answer,
        [over_powers(results)],
        list(_slopes(results, fits)),
        list(_notes(results)),
        [*in_n, local_slopes(results), *in_alpha],
        [tables.exponents(results, variable, by_stage=False) for variable in ("n", "alpha")],
        [*_pulling_away(results, fits), *_verdict_on_operations(results, fits)] or [answer] * bool(len(fits)),
    )
