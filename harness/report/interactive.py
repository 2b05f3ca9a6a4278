"""Charts as data for the page's script, and the scripts that the page holds."""

import base64
import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from harness.report.charts import Axis, Chart, Panel, Series
from harness.report.wording import number


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.6g}")


def _axis(axis: Axis) -> dict[str, Any]:
    ticks = list((axis.ticks or {}).items())
    return {"label": axis.label, "isLog": axis.scale != "linear", "limits": axis.limits, "ticks": ticks}


def _series(series: Series, panel: Panel) -> dict[str, Any]:
    x, y, low, high, is_hollow, note, trial_id = zip(*series.points, strict=True)
    if series.kind == "line":
        _, low, high = zip(*series.band(), strict=True)
    numbers = {"x": x, "y": y, "low": low, "high": high} if series.kind not in ("marks", "guide") else {"x": x, "y": y}
    place = [
        "" if series.kind in ("bars", "wedges") else f"{panel.x.label} = {number(a)}, {panel.y.label} = {number(b)}. "
        for a, b in zip(x, y, strict=True)
    ]
    columns = {name: [_rounded(value) for value in values] for name, values in numbers.items()} | {
        "fill": ["white" if hollow else series.style.colour for hollow in is_hollow],
        "text": [where + more for where, more in zip(place, note, strict=True)],
        "trial": [each or "none" for each in trial_id],
    }
    return {"label": series.label, "kind": series.kind, **series.style._asdict(), "columns": columns}


def chart_data(chart: Chart) -> dict[str, Any]:
    panels = [
        {"title": panel.title, "structure": panel.structure, "field": panel.field}
        | {"x": _axis(panel.x), "y": _axis(panel.y), "series": [_series(series, panel) for series in panel.series]}
        for panel in chart.panels
    ]
    return {"shown": chart.shown, "columns": chart.columns, "panels": panels}


@cache
def scripts(*, has_charts: bool) -> dict[str, str]:
    """Return the text of each script by its hash, with which the page's policy allows it and no other."""
    # Importing Bokeh is slow, and only its files are needed.
    bokeh = find_spec("bokeh")
    assert bokeh and bokeh.origin
    folder = Path(bokeh.origin).parent / "server/static/js"
    library = [folder / "bokeh.min.js", folder / "bokeh-api.min.js"] if has_charts else []
    files = [*library, Path(__file__).parent / "templates/report.js"]
    texts = [file.read_text("utf-8") for file in files]
    return {"sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode(): text for text in texts}
