"""Charts as SVG, PDF and PNG files, drawn by matplotlib."""

import io
import warnings
from collections.abc import Sequence
from textwrap import fill
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.ticker import NullLocator

from harness.report.charts import Chart, Panel, Point, Series

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "lines.markersize": 4,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "charlab",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    # Labels hold users' names.
    "text.parse_math": False,
    "text.usetex": False,
}
_CHARACTERS_PER_INCH, _MARKER_CHARACTERS = 15, 8
_BELOW: Any = "outside lower center"
_MARKERS = {
    "circle": "o", "square": "s", "diamond": "d", "triangle": "^", "inverted_triangle": "v", "hex": "h", "star": "*",
}  # fmt: skip


def _look(series: Series) -> dict[str, Any]:
    colour, marker, dash = series.style
    shapes = {"guide": "", "bars": "s", "wedges": "o"}
    return {
        "color": colour,
        "marker": shapes.get(series.kind, _MARKERS[marker]),
        "linestyle": dash if series.kind in ("line", "guide") else "",
        "linewidth": 0.9 if series.kind == "guide" else None,
        "markersize": 8 if series.kind in ("bars", "wedges") else None,
    }


def _plot(axes: Axes, points: Sequence[Point], **look: Any) -> None:
    axes.plot([point.x for point in points], [point.y for point in points], **look)


def _draw_series(axes: Axes, series: Series) -> None:
    look = _look(series)
    if series.kind == "bars":
        for point in series.points:
            axes.bar(point.x, point.y, bottom=point.low, color=series.style.colour)
    elif series.kind == "wedges":
        for point in series.points:
            start, end = (90 + 360 * (turn or 0) for turn in (point.low, point.high))
            shape = "o" if end - start == 360 else MarkerStyle(Path.wedge(start, end))
            _plot(axes, [point], **look | {"marker": shape, "markersize": 11, "markeredgewidth": 0})
    else:
        _plot(axes, series.points, **look)
        hollow = {"linestyle": "", "markerfacecolor": "white", "markersize": 6}
        _plot(axes, [point for point in series.points if point.is_hollow], **look | hollow)
    if series.kind == "line":
        x, low, high = zip(*series.band(), strict=True)
        axes.fill_between(x, low, high, color=series.style.colour, alpha=0.15, linewidth=0)


def _draw_panel(axes: Axes, panel: Panel, title_width: int) -> None:
    for series in panel.series:
        _draw_series(axes, series)
    for name, axis in (("x", panel.x), ("y", panel.y)):
        axes.set(**{f"{name}scale": "linear" if axis.scale == "linear" else "log"})
        ticks, line = axis.ticks or {}, getattr(axes, f"{name}axis")
        line.set_ticks(list(ticks), list(ticks.values()))
        line.set_minor_locator(NullLocator())
        axes.set(**{f"{name}lim": axis.limits, f"{name}label": axis.label})
    axes.set_title(fill(panel.title, title_width))


def _legend_columns(labels: list[str], inches: float) -> int:
    """Return the most columns in which the labels fit the width. Each column is as wide as its longest label."""
    lengths = np.array([len(label) + _MARKER_CHARACTERS for label in labels])
    counts = range(1, len(labels) + 1)
    widths = {count: sum(column.max() for column in np.array_split(lengths, count)) for count in counts}
    return max((count for count in counts if widths[count] <= _CHARACTERS_PER_INCH * inches), default=1)


def _figure(chart: Chart) -> Figure:
    panels = chart.panels[: chart.shown]
    columns = min(chart.columns, len(panels))
    rows, width = -(-len(panels) // columns), 8.5 if columns == 1 else 10
    figure, legend = Figure(layout="constrained"), dict[str, Line2D]()
    for index, panel in enumerate(panels):
        _draw_panel(figure.add_subplot(rows, columns, index + 1), panel, 120 // columns)
        legend |= {series.label: Line2D([], [], **_look(series)) for series in panel.series}
    across = _legend_columns(list(legend), width)
    figure.set_size_inches(width, rows * (3.8 if len(panels) == 1 else 2.9) + 0.2 * -(-len(legend) // across))
    figure.legend(list(legend.values()), list(legend), loc=_BELOW, ncols=across)
    return figure


def render(chart: Chart, kinds: Sequence[str]) -> dict[str, bytes]:
    """Return the file of each kind, for a chart that has been fitted."""
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        # matplotlib warns of a glyph that the font lacks.
        warnings.simplefilter("ignore", UserWarning)
        figure, files = _figure(chart), {}
        for kind in kinds:
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
            files[kind] = stream.getvalue()
    return files
