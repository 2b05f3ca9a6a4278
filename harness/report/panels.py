"""How each kind of panel is drawn. Every function takes the axes, the figure's styles and the panel's data."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from harness.analysis.crossovers import PairedTimes
from harness.analysis.regression import t_quantile
from harness.analysis.series import VARIANT, Keys, groups, stage_columns
from harness.report.drawing import MAX_LINES, Styles, band, log_scales
from harness.report.wording import count, variant_name

FAILURE_LINE = ["n", "m_rule", "extra_terms", "certificate"]
_MAX_BARS = 7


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


def costs(axes: Axes, styles: Styles, cells: pd.DataFrame, *, x: str, cost: str) -> None:
    for keys, line in _lines(cells, [*VARIANT, "code"]):
        _cost_line(axes, line, x, cost, styles(variant_name(keys), keys["method"]))
    log_scales(axes)


def local_slopes(axes: Axes, styles: Styles, slopes: pd.DataFrame) -> None:
    for keys, line in _lines(slopes, [*VARIANT, "code"]):
        middle = np.sqrt(line["first"].to_numpy(float) * line["last"].to_numpy(float))
        axes.plot(middle, line["slope"], **styles(variant_name(keys), keys["method"]))
    axes.set_yticks([1, 5 / 3, 2, 3], ["1", "5/3", "2", "3"])
    log_scales(axes, "x")


def stages(axes: Axes, styles: Styles, cells: pd.DataFrame) -> None:
    cells = cells.sort_values("n", ascending=False).iloc[:: -(-len(cells) // _MAX_BARS)].sort_values("n")
    columns = stage_columns(cells.drop(columns=["seconds_low", "seconds_high"]), "seconds_")
    parts = (
        pd.DataFrame({stage: cells[column] for stage, column in columns.items()}).dropna(axis=1, how="all").fillna(0)
    )
    parts["other"] = (cells["seconds"] - parts.sum(axis=1)).clip(lower=0)
    shares, bottom = 100 * parts.div(parts.sum(axis=1), axis=0), np.zeros(len(cells))
    for stage in shares:
        axes.bar(range(len(cells)), shares[stage], bottom=bottom, color=styles(stage)["color"], label=stage)
        bottom += shares[stage].to_numpy()
    axes.set_xticks(range(len(cells)), map(count, cells["n"]), rotation=35, ha="right")
    axes.grid(axis="x", visible=False)


def block_sizes(axes: Axes, styles: Styles, cells: pd.DataFrame) -> None:
    for size, line in _lines(cells, ["n", "alpha"]):
        label = f"n={count(size['n'])}"
        if cells["alpha"].nunique() > 1:
            label += f", α={size['alpha']}"
        _cost_line(axes, line, "m", "seconds", styles(label))
        best = line.loc[line["least"].idxmin()]
        axes.plot(best["m"], best["least"], "o", markersize=9, markerfacecolor="none", color="black")
    log_scales(axes)


def ratios(axes: Axes, styles: Styles, labelled: list[tuple[str, PairedTimes]]) -> None:
    for label, pair in labelled[:MAX_LINES]:
        style, ratio, cut = styles(label), np.exp(pair.leads), pair.bounds != 0
        factor = np.exp(t_quantile(pair.freedom) * pair.errors)
        band(axes, pair.sizes, ratio, ratio / factor, ratio * factor, style)
        axes.plot(pair.sizes[cut], ratio[cut], "o", color=style["color"], markerfacecolor="white", markersize=7)
    axes.axhline(1, color="black", linewidth=0.9)
    log_scales(axes)


def fastest(axes: Axes, styles: Styles, winners: pd.DataFrame) -> None:
    for keys, won in groups(winners, ["method", "is_clear"]):
        colour = styles(keys["method"], keys["method"])["color"]
        face = colour if keys["is_clear"] else "white"
        axes.scatter(won["n"], won["alpha"], 70, marker="s", edgecolors=colour, facecolors=face)
        axes.scatter([], [], 70, marker="s", color=colour, label=keys["method"])
    log_scales(axes)
    ranks = sorted(set(winners["alpha"]))[:20]
    axes.set_yticks(ranks, map(str, ranks))
    axes.set_ylim(ranks[0] / 1.6, winners["alpha"].max() * 1.6)


def failure_rates(axes: Axes, styles: Styles, rates: pd.DataFrame) -> None:
    numbers = dict.fromkeys(("field", "rate", "rate_low", "rate_high", "bound", "exact"), float)
    for keys, cells in _lines(rates, FAILURE_LINE):
        style = styles(variant_name(keys | {"method": f"n={keys['n']}"}).replace(" (", ", ").rstrip(")"))
        cells = cells.sort_values("field").astype(numbers)
        seen, clean = cells[cells["rate"] > 0], cells[cells["rate"] == 0]
        band(axes, seen["field"], seen["rate"], seen["rate_low"], seen["rate_high"], style)
        axes.plot(clean["field"], clean["rate_high"], "v", color=style["color"], markerfacecolor="white", markersize=6)
        if cells["bound"].notna().any():
            bound = cells["bound"].clip(upper=1)
            axes.plot(cells["field"], bound, ":", color="black", label="the paper's bound, cut at 1")
        if cells["exact"].notna().any():
            axes.plot(cells["field"], cells["exact"], "x", color="black", markersize=6, label="exact probability")
    log_scales(axes)
