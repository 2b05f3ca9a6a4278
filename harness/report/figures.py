"""The figures, each as a list of panels over one analysis."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from harness.analysis.claims import PAPER_METHODS
from harness.analysis.crossovers import Duel
from harness.analysis.regression import t_quantile
from harness.analysis.series import PROBLEM, SERIES, SETUP, VARIANT, Keys, groups, without
from harness.report.analyses import Analyses
from harness.report.drawing import MAX_LINES, Panel, Plot, Styles, band, log_scales
from harness.report.wording import count, variant_name

_COSTS = {"seconds": "seconds", "operations": "modular multiplications", "peak_bytes": "peak bytes"}


def _varying(frame: pd.DataFrame, keys: Sequence[str], column: str, least: int = 2) -> pd.DataFrame:
    return frame[frame.groupby(list(keys), dropna=False)[column].transform("nunique") >= least]


def _panels(
    frame: pd.DataFrame, keys: Sequence[str], title: Callable[[Keys], str], draw: Callable[..., None]
) -> list[Panel]:
    """The fullest first, since a figure shows only so many."""
    found = sorted(groups(frame, keys), key=lambda pair: -len(pair[1]))
    return [Panel(title(shared), partial(draw, group)) for shared, group in found]


def _lines(frame: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Keys, pd.DataFrame]]:
    return islice(groups(frame, keys), MAX_LINES)


def _cost_line(axes: Axes, cells: pd.DataFrame, x: str, cost: str, style: Keys) -> None:
    cells = cells.sort_values(x)
    exact, cut = cells[cells["timeouts"] < cells["trials"]], cells[cells["timeouts"] == cells["trials"]]
    if cost != "seconds":
        axes.plot(exact[x], exact[cost], **style)
        return
    band(axes, exact[x], exact["least"], exact["least"], exact["most"], style)
    axes.plot(cut[x], cut[cost], color=style["color"], marker="^", markerfacecolor="white", markersize=7, linestyle="")


def _panel_keys(results: Analyses, *keys: str) -> list[str]:
    """Environments get their own panels, unless they differ only by a user's code."""
    return [*keys, "threads", *(["environment"] if results.names.tells_environments else [])]


def _without_sweeps(cells: pd.DataFrame) -> pd.DataFrame:
    is_sweep = cells.groupby(["method", *PROBLEM, "n"], dropna=False)["m_rule"].transform("nunique") > 4
    return cells[~is_sweep | cells["m_rule"].isin(["auto", "paper"])]


def scaling(results: Analyses, variable: str, cost: str, rules: Sequence[str] = ()) -> Plot:
    """With `rules`, only those choices of m."""
    cells = _without_sweeps(results.timings)
    cells = cells[cells["m_rule"].isna() | cells["m_rule"].isin(rules) | (not rules)]
    cells = cells[cells[cost] > (1 << 20 if cost == "peak_bytes" else 0)]
    fixed = without([*PROBLEM, "n"], variable)
    x = "n" if variable == "n" else "displacement_rank"

    def draw(group: pd.DataFrame, axes: Axes, styles: Styles) -> None:
        for keys, line in _lines(group, VARIANT):
            _cost_line(axes, line, x, cost, styles(variant_name(keys), keys["method"]))
        log_scales(axes)

    cells = _varying(cells, [*VARIANT, *fixed, *SETUP], variable)
    panels = _panels(cells, _panel_keys(results, *fixed), results.names.problem, draw)
    caption = f"{_COSTS[cost].capitalize()} against {variable.replace('alpha', 'the true displacement rank')}."
    caption += " Lines are the least of the repeats, and bands span them. A hollow triangle is a timeout." * (
        cost == "seconds"
    )
    return Plot(f"{cost.replace('_', '-')}-against-{variable}", caption, panels, x.replace("_", " "), _COSTS[cost])


def overview(results: Analyses) -> Plot:
    """The fullest panel of times on its own, where there are several."""
    plot = scaling(results, "n", "seconds", rules=("auto",))
    return plot._replace(name="overview", panels=plot.panels[:1] if len(plot.panels) > 1 else [])


def local_slopes(results: Analyses) -> Plot:
    slopes = _without_sweeps(results.local_slopes.assign(n=results.local_slopes["first"]))
    slopes = _varying(slopes[slopes["measure"] != "memory"], [*SERIES, "measure"], "first")

    def draw(group: pd.DataFrame, axes: Axes, styles: Styles) -> None:
        for keys, line in _lines(group, VARIANT):
            middle = np.sqrt(line["first"].to_numpy(float) * line["last"].to_numpy(float))
            axes.plot(middle, line["slope"], **styles(variant_name(keys), keys["method"]))
        axes.set_yticks([1, 5 / 3, 2, 3], ["1", "5/3", "2", "3"])
        log_scales(axes, "x")

    panels = _panels(
        slopes,
        _panel_keys(results, *PROBLEM, "measure"),
        lambda keys: f"{results.names.problem(keys)}: {keys['measure']}",
        draw,
    )
    return Plot(
        "local-slopes",
        "Raw slopes over about one doubling of n. Logarithms are not divided out.",
        panels[:6],
        "n",
        "local slope",
    )


def stages(results: Analyses) -> Plot:
    cells = _without_sweeps(results.timings)
    cells = cells[cells["method"].isin(PAPER_METHODS) & cells["operations"].notna()]

    def draw(group: pd.DataFrame, axes: Axes, styles: Styles) -> None:
        group = group.sort_values("n").iloc[::-1].iloc[:: -(-len(group) // 7)].iloc[::-1]
        parts = (
            group.filter(like="seconds_")
            .drop(columns=["seconds_low", "seconds_high"])
            .dropna(axis=1, how="all")
            .fillna(0)
        )
        parts["seconds_other"] = (group["seconds"] - parts.sum(axis=1)).clip(lower=0)
        shares, bottom = 100 * parts.div(parts.sum(axis=1), axis=0), np.zeros(len(group))
        for column in shares:
            name = column.removeprefix("seconds_").replace("_", "-")
            axes.bar(range(len(group)), shares[column], bottom=bottom, color=styles(name)["color"], label=name)
            bottom += shares[column].to_numpy()
        axes.set_xticks(range(len(group)), map(count, group["n"]), rotation=35, ha="right")
        axes.grid(axis="x", visible=False)

    panels = _panels(
        _varying(cells, SERIES, "n"),
        SERIES,
        lambda keys: f"{variant_name(keys)} on {results.names.problem(keys)}",
        draw,
    )
    return Plot("stages", "Where the time goes.", panels[:9], "n", "% of the time")


def block_sizes(results: Analyses) -> Plot:
    cells = results.timings[~results.timings["m_rule"].isin(["auto", "paper"]) & results.timings["m"].notna()]
    keys = without(SERIES, "m_rule", "alpha")

    def draw(group: pd.DataFrame, axes: Axes, styles: Styles) -> None:
        for size, line in _lines(group, ["n", "alpha"]):
            label = f"n={count(size['n'])}" + f", α={size['alpha']}" * (group["alpha"].nunique() > 1)
            _cost_line(axes, line, "m", "seconds", styles(label))
            best = line.loc[line["least"].idxmin()]
            axes.plot(best["m"], best["least"], "o", markersize=9, markerfacecolor="none", color="black")
        log_scales(axes)

    panels = _panels(
        _varying(cells, [*keys, "n", "alpha"], "m", 3),
        keys,
        lambda keys: f"{variant_name(keys)} on {results.names.problem(keys)}",
        draw,
    )
    return Plot(
        "seconds-against-m",
        "Time against the block size m. A ring marks the m of the fastest trial.",
        panels,
        "m",
        "seconds",
    )


def crossovers(results: Analyses) -> Plot:
    def draw(duels: list[Duel], axes: Axes, styles: Styles) -> None:
        for duel in duels[:MAX_LINES]:
            style, margin = styles(results.names.problem(duel.keys)), t_quantile(duel.freedom) * duel.errors
            ratios, factor = np.exp(duel.leads), np.exp(margin)
            band(axes, duel.sizes, ratios, ratios / factor, ratios * factor, style)
            cut = duel.bounds != 0
            axes.plot(
                duel.sizes[cut],
                np.exp(duel.leads[cut]),
                "o",
                color=style["color"],
                markerfacecolor="white",
                markersize=7,
            )
        axes.axhline(1, color="black", linewidth=0.9)
        log_scales(axes)

    pairs: dict[str, list[Duel]] = {}
    for duel in results.duels:
        pairs.setdefault(f"{duel.keys['first']} / {duel.keys['second']}", []).append(duel)
    panels = [Panel(title, partial(draw, duels)) for title, duels in pairs.items()]
    caption = (
        "Ratios of paired runs, with 95% bands. Above 1 the second method is faster. At a hollow point one timed out."
    )
    return Plot("crossovers", caption, panels, "n", "ratio of times")


def fastest_map(results: Analyses) -> Plot:
    def draw(group: pd.DataFrame, axes: Axes, styles: Styles) -> None:
        for keys, won in groups(group, ["method", "is_clear"]):
            colour = styles(keys["method"], keys["method"])["color"]
            axes.scatter(
                won["n"],
                won["alpha"],
                70,
                marker="s",
                edgecolors=colour,
                facecolors=colour if keys["is_clear"] else "white",
            )
            axes.scatter([], [], 70, marker="s", color=colour, label=keys["method"])
        log_scales(axes)
        ranks = sorted(set(group["alpha"]))[:20]
        axes.set_yticks(ranks, map(str, ranks))
        axes.set_ylim(ranks[0] / 1.6, group["alpha"].max() * 1.6)

    keys = _panel_keys(results, *without(PROBLEM, "alpha"))
    fastest = _varying(results.fastest_methods, keys, "n")
    panels = _panels(fastest, keys, results.names.problem, draw)
    caption = "The fastest of the methods that ran. A square is hollow where its interval overlaps the next method's."
    return Plot("fastest-method", caption, panels[:6], "n", "α")


def failure_rates(results: Analyses) -> Plot:
    rates, panel = results.failure_rates, ["method", "family", "alpha", "target"]
    line = ["n", "m_rule", "extra_terms"]

    def draw(group: pd.DataFrame, axes: Axes, styles: Styles) -> None:
        for keys, cells in _lines(group, line):
            style = styles(variant_name(keys | {"method": f"n={keys['n']}"}).replace(" (", ", ").rstrip(")"))
            cells = cells.sort_values("field").astype(
                dict.fromkeys(("field", "rate", "rate_low", "rate_high", "bound", "exact"), float)
            )
            seen, clean = cells[cells["rate"] > 0], cells[cells["rate"] == 0]
            band(axes, seen["field"], seen["rate"], seen["rate_low"], seen["rate_high"], style)
            axes.plot(
                clean["field"], clean["rate_high"], "v", color=style["color"], markerfacecolor="white", markersize=6
            )
            if cells["bound"].notna().any():
                axes.plot(
                    cells["field"],
                    cells["bound"].clip(upper=1),
                    ":",
                    color="black",
                    label="the paper's bound, cut at 1",
                )
            if cells["exact"].notna().any():
                axes.plot(cells["field"], cells["exact"], "x", color="black", markersize=6, label="exact probability")
        log_scales(axes)

    rates = _varying(rates[rates["draws"].astype(float) > 0], [*panel, *line], "field", 3)
    panels = _panels(rates, panel, lambda keys: f"{keys['method']} on {results.names.problem(keys)}", draw)
    caption = (
        "Failure rates of bare runs, with exact 95% bands. A hollow triangle is the upper limit where nothing failed."
    )
    return Plot("failure-rates", caption, panels, "order of the field, q", "failure rate")
