"""The look of every figure: panels on log scales, and one colour for each method."""

import io
import warnings
from collections.abc import Callable, Sequence
from itertools import count, cycle
from textwrap import fill
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from algos import lab

MAX_PANELS = 12
# More lines than this in one panel cannot be told apart.
MAX_LINES = 14

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "lines.markersize": 3.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "charlab",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    # Labels hold users' names.
    "text.parse_math": False,
    "text.usetex": False,
}
PALETTE = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933", "#332288", "#777777",
    "#000000", "#44aa99", "#aa4499", "#8c564b",
)  # fmt: skip
_BELOW: Any = "outside lower center"
_MARKERS = "osD^vP<>Xph*"


class Panel(NamedTuple):
    """One set of axes, and the data that its plot's `draw` puts on them."""

    title: str
    data: Any


class Styles:
    """The same label looks the same in every panel of a figure. A method's variants share its colour."""

    def __init__(self) -> None:
        self.chosen: dict[str, dict[str, Any]] = {}
        self._spare = cycle(range(len(PALETTE)))
        self._own = count(len(lab.METHODS))

    def __call__(self, label: str, method: str | None = None) -> dict[str, Any]:
        if label not in self.chosen:
            index = lab.METHODS.index(method) if method in lab.METHODS else next(self._own if method else self._spare)
            index %= len(PALETTE)
            siblings = sum(style["color"] == PALETTE[index] for style in self.chosen.values())
            dash = ("-", "--", ":", "-.")[0 if label == method else max(siblings, bool(method)) % 4]
            marker = _MARKERS[(index + 5 * (siblings // 3)) % len(_MARKERS)]
            self.chosen[label] = {"color": PALETTE[index], "marker": marker, "linestyle": dash, "label": label}
        return self.chosen[label]


def _tick(value: float, _: Any) -> str:
    if 1 <= value < 1e6:
        return f"{value:,.0f}"
    if 1e-3 <= value < 1:
        return f"{value:g}"
    return f"{value:.0e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def log_scales(axes: Axes, which: str = "xy") -> None:
    """Call it last, since the ticks depend on the range."""
    for name in which:
        getattr(axes, f"set_{name}scale")("log")
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        steps = (1, 2, 5) if high < 50 * low else (1, 3) if high < 1000 * low else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=8))
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_minor_locator(NullLocator())


def band(axes: Axes, x: Any, y: Any, low: Any, high: Any, style: dict[str, Any]) -> None:
    """Draw a line with its interval. The band is cut at a factor 10, so that it does not set the scale."""
    x, y, low, high = (np.asarray(values, float) for values in (x, y, low, high))
    axes.plot(x, y, **style)
    axes.fill_between(
        x, np.maximum(low, y / 10), np.minimum(high, y * 10), color=style["color"], alpha=0.15, linewidth=0
    )


class Plot(NamedTuple):
    name: str
    caption: str
    draw: Callable[[Axes, Styles, Any], None]
    panels: Sequence[Panel]
    x_label: str
    y_label: str

    def render(self, kinds: Sequence[str]) -> dict[str, bytes]:
        with mpl.rc_context(_STYLE), warnings.catch_warnings():
            # matplotlib warns of a glyph that the font lacks, and of a panel with nothing to show.
            warnings.simplefilter("ignore", UserWarning)
            figure, files = self._figure(), {}
            for kind in kinds:
                stream = io.BytesIO()
                figure.savefig(stream, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
                files[kind] = stream.getvalue()
        return files

    def _figure(self) -> Figure:
        panels, styles = self.panels[:MAX_PANELS], Styles()
        columns = len(panels) if len(panels) < 4 else 2 if len(panels) == 4 else 3
        rows, width = -(-len(panels) // columns), 7.5 if columns == 1 else 10.5
        figure = Figure(layout="constrained")
        legend: dict[str, Any] = {}
        for index, panel in enumerate(panels):
            axes = figure.add_subplot(rows, columns, index + 1)
            self.draw(axes, styles, panel.data)
            axes.set(
                title=fill(panel.title, 120 // columns),
                xlabel=self.x_label,
                ylabel=self.y_label if index % columns == 0 else "",
            )
            handles, labels = axes.get_legend_handles_labels()
            legend |= dict(zip(labels, handles, strict=True))
        across = max(1, min(len(legend), int(13 * width / (8 + max(map(len, legend), default=0)))))
        figure.set_size_inches(width, rows * (2.9 if columns == 3 else 3.7) + 0.2 * -(-len(legend) // across))
        if legend:
            figure.legend(list(legend.values()), list(legend), loc=_BELOW, ncols=across)
        return figure
