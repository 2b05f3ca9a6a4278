"""The figures. Each chooses the data of its panels from one analysis, and says how they are drawn."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from harness.analysis.crossovers import PairedTimes
from harness.analysis.series import PROBLEM, SERIES, SETUP, VARIANT, Keys, groups, in_sweep_of_m, without
from harness.report import panels
from harness.report.analyses import Analyses
from harness.report.drawing import Panel, Plot
from harness.trial.catalogue import describe

_COSTS = {"seconds": "seconds", "operations": "modular multiplications", "peak_bytes": "peak bytes"}


def _varying(frame: pd.DataFrame, keys: Sequence[str], column: str, least: int = 2) -> pd.DataFrame:
    return frame[frame.groupby(list(keys), dropna=False)[column].transform("nunique") >= least]


def _panels(frame: pd.DataFrame, keys: Sequence[str], title: Callable[[Keys], str]) -> list[Panel]:
    """Return one panel for each group. The fullest come first, since a figure shows only so many."""
    return [
        Panel(title(shared), group) for shared, group in sorted(groups(frame, keys), key=lambda pair: -len(pair[1]))
    ]


def scaling(results: Analyses, variable: str, cost: str, rules: Sequence[str] = ()) -> Plot:
    """Plot a cost against n or alpha. If `rules` are given, only those choices of m are shown."""
    cells = results.timings[~in_sweep_of_m(results.timings)]
    if rules:
        cells = cells[cells["m_rule"].isna() | cells["m_rule"].isin(rules)]
    cells = cells[cells[cost] > (1 << 20 if cost == "peak_bytes" else 0)]
    fixed, x = without([*PROBLEM, "n"], variable), "n" if variable == "n" else "displacement_rank"
    shown = _panels(_varying(cells, [*VARIANT, *fixed, *SETUP], variable), [*fixed, *SETUP], results.names.problem)
    caption = f"{_COSTS[cost].capitalize()} against {variable.replace('alpha', 'the true displacement rank')}."
    if cost == "seconds":
        caption += " Lines are the least of the repeats, and bands span them. A hollow triangle is a timeout."
    name, draw = f"{cost.replace('_', '-')}-against-{variable}", partial(panels.costs, x=x, cost=cost)
    return Plot(name, caption, draw, shown, x.replace("_", " "), _COSTS[cost])


def overview(results: Analyses) -> Plot:
    """Show the fullest panel of times on its own, if there are several."""
    plot = scaling(results, "n", "seconds", rules=("auto",))
    return plot._replace(name="overview", panels=plot.panels[:1] if len(plot.panels) > 1 else [])


def local_slopes(results: Analyses) -> Plot:
    slopes = results.local_slopes.assign(n=results.local_slopes["first"])
    slopes = _varying(slopes[~in_sweep_of_m(slopes) & (slopes["measure"] != "memory")], [*SERIES, "measure"], "first")
    shown = _panels(
        slopes, [*PROBLEM, "measure", *SETUP], lambda keys: f"{results.names.problem(keys)}: {keys['measure']}"
    )
    caption = "Raw slopes over about one doubling of n. Logarithms are not divided out."
    return Plot("local-slopes", caption, panels.local_slopes, shown[:6], "n", "local slope")


def stages(results: Analyses) -> Plot:
    cells = results.timings[~in_sweep_of_m(results.timings)]
    is_studied = cells["method"].map(lambda name: describe(name).block_growth is not None).astype(bool)
    shown = _panels(
        _varying(cells[is_studied & cells["operations"].notna()], SERIES, "n"), SERIES, results.names.series
    )
    return Plot("stages", "Where the time goes.", panels.stages, shown[:9], "n", "% of the time")


def block_sizes(results: Analyses) -> Plot:
    cells = results.timings[in_sweep_of_m(results.timings) & results.timings["m"].notna()]
    shown = _panels(cells, without(SERIES, "m_rule", "alpha"), results.names.series)
    caption = "Time against the block size m. A ring marks the m of the fastest trial."
    return Plot("seconds-against-m", caption, panels.block_sizes, shown, "m", "seconds")


def crossovers(results: Analyses) -> Plot:
    pairs: dict[str, list[tuple[str, PairedTimes]]] = {}
    for pair in results.paired_times:
        title = f"{pair.keys['first']} / {pair.keys['second']}"
        pairs.setdefault(title, []).append((results.names.problem(pair.keys), pair))
    caption = (
        "Ratios of paired runs, with 95% bands. Above 1 the second method is faster. At a hollow point one timed out."
    )
    return Plot("crossovers", caption, panels.ratios, [Panel(*pair) for pair in pairs.items()], "n", "ratio of times")


def fastest_map(results: Analyses) -> Plot:
    keys = [*without(PROBLEM, "alpha"), *SETUP]
    shown = _panels(_varying(results.fastest_methods, keys, "n"), keys, results.names.problem)
    caption = "The fastest of the methods that ran. A square is hollow where its interval overlaps the next method's."
    return Plot("fastest-method", caption, panels.fastest, shown[:6], "n", "α")


def failure_rates(results: Analyses) -> Plot:
    rates, keys = results.failure_rates, ["method", "invert", "family", "alpha", "target"]
    rates = _varying(rates[rates["draws"].astype(float) > 0], [*keys, *panels.FAILURE_LINE], "field", 3)
    caption = (
        "Failure rates of bare runs, with exact 95% bands. A hollow triangle is the upper limit where nothing failed."
    )
    shown = _panels(rates, keys, results.names.series)
    return Plot("failure-rates", caption, panels.failure_rates, shown, "order of the field, q", "failure rate")
