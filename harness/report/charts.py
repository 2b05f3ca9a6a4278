"""What a figure shows. matplotlib draws it for the files, and Bokeh for the page, with the same ranges and ticks."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil, floor, isfinite, log2, log10
from typing import Literal, NamedTuple

# A band is cut at this factor from its line, so that it does not set the scale.
_WIDEST_BAND = 4.0
_MOST_TICKS = 6
# The narrowest panel has room for this many characters side by side, and for this many lines.
_CHARACTERS, _LINES = 29, 12
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Style(NamedTuple):
    colour: str
    marker: str = "circle"
    dash: str = "solid"


class Point(NamedTuple):
    x: float
    y: float
    # These are the ends of a band or of a bar. For a wedge they are fractions of a turn.
    low: float | None = None
    high: float | None = None
    is_hollow: bool = False
    note: str = ""
    trial_id: str = ""


class Series(NamedTuple):
    label: str
    style: Style
    points: Sequence[Point]
    kind: Literal["line", "marks", "guide", "bars", "wedges"] = "line"

    def band(self) -> list[tuple[float, float, float]]:
        """Return x and the two ends at each point. A point without an interval has no width."""
        return [
            (x, max(low, y / _WIDEST_BAND), min(high, y * _WIDEST_BAND))
            if low is not None and high is not None and low <= high
            else (x, y, y)
            for x, y, low, high, *_ in self.points
        ]


class Axis(NamedTuple):
    label: str
    # "binary" is a logarithmic scale whose ticks are powers of two.
    scale: Literal["log", "binary", "linear"] = "log"
    ticks: Mapping[float, str] | None = None
    limits: tuple[float, float] | None = None


class Panel(NamedTuple):
    title: str
    series: Sequence[Series]
    x: Axis
    y: Axis
    # The page lets a reader choose among these.
    structure: str | None = None
    field: str | None = None

    def _values(self, which: str) -> Iterator[float]:
        for series in self.series:
            yield from (getattr(point, which) for point in series.points)
            if which == "y" and series.kind == "line":
                yield from (end for _, *ends in series.band() for end in ends)

    def fitted(self) -> "Panel":
        """Return the panel without the points that it cannot show, and with limits and ticks on both axes."""
        kept = [
            series._replace(points=[each for each in series.points if _fits(self.x, each.x) and _fits(self.y, each.y)])
            for series in self.series
        ]
        panel = self._replace(series=[series for series in kept if series.points])
        x, y = (list(panel._values(which)) for which in "xy")
        return panel._replace(x=_fitted(self.x, x, is_horizontal=True), y=_fitted(self.y, y, is_horizontal=False))


class Chart(NamedTuple):
    name: str
    caption: str
    panels: Sequence[Panel]
    # A file shows this many panels, and so does the page at first.
    shown: int = 3
    columns: int = 3

    def fitted(self) -> "Chart":
        panels = (panel.fitted() for panel in self.panels)
        return self._replace(panels=[panel for panel in panels if any(s.kind != "guide" for s in panel.series)])


def _fits(axis: Axis, value: float) -> bool:
    return isfinite(value) and (axis.scale == "linear" or value > 0)


def tick_label(value: float) -> str:
    """Write a tick in few characters.

    >>> [tick_label(value) for value in (0.05, 4096, 1e9, 3e-5)]
    ['0.05', '4,096', '10⁹', '3·10⁻⁵']
    """
    if 1e-3 <= value < 1e6 or (value < 1e7 and log2(value).is_integer()):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    digits, exponent = f"{value:.0e}".split("e")
    return ("" if digits == "1" else f"{digits}·") + "10" + str(int(exponent)).translate(_SUPERSCRIPTS)


def log_ticks(low: float, high: float, most: int, *, is_binary: bool = False) -> list[float]:
    """Return at most so many round values, evenly spread between the limits.

    >>> log_ticks(30, 300_000, 5, is_binary=True), log_ticks(0.15, 1.2, 6)
    ([64.0, 512.0, 4096.0, 32768.0, 262144.0], [0.15, 0.2, 0.3, 0.5, 0.7, 1.0])
    """
    if is_binary and high > 3 * low:
        powers = [2.0**k for k in range(ceil(log2(low)), floor(log2(high)) + 1)]
        return powers[::-1][:: ceil(len(powers) / most)][::-1]
    decades = range(floor(log10(low)), ceil(log10(high)) + 1)
    for steps in ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [value for k in decades for step in steps if low <= (value := float(f"{step}e{k}")) <= high]
        if len(ticks) <= most:
            return ticks
    return ticks[:: ceil(len(ticks) / most)]


def _collide(ticks: Mapping[float, str], span: float, *, is_horizontal: bool) -> bool:
    """Tell whether two labels would touch, on an axis whose ends are 10 to the power `span` apart."""
    return any(
        log10(second / first) / span
        < ((len(ticks[first] + ticks[second]) / 2 + 1) / _CHARACTERS if is_horizontal else 1 / _LINES)
        for first, second in pairwise(ticks)
    )


def _fitted(axis: Axis, values: list[float], *, is_horizontal: bool) -> Axis:
    low, high = min(values, default=1.0), max(values, default=1.0)
    if axis.scale == "linear":
        given = axis.ticks or {}
        return axis._replace(limits=axis.limits or (min(low, *given) - 0.1, max(high, *given) + 0.1))
    margin = max((high / low) ** 0.05, 1.12)
    low, high = low / margin, high * margin
    for most in range(_MOST_TICKS, 0, -1):
        ticks = {value: tick_label(value) for value in log_ticks(low, high, most, is_binary=axis.scale == "binary")}
        if not _collide(ticks, log10(high / low), is_horizontal=is_horizontal):
            break
    return axis._replace(limits=(low, high), ticks=ticks)
