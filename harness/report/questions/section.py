"""The parts of one section, and the panels that several sections draw."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from harness.analysis.series import VARIANT, Keys, groups, variant_name
from harness.report import styles, wording
from harness.report.analyses import Analyses
from harness.report.charts import Axis, Chart, Panel, Point, Series
from harness.report.tables import Table

COSTS = {"seconds": "seconds", "operations": "operations", "peak_bytes": "peak bytes"}
SIZES = Axis("n", "binary")
# More lines than this in one panel cannot be told apart.
MAX_LINES = 14


class Section(NamedTuple):
    anchor: str
    question: str
    answer: str
    # These are shown at once. The notes go from the most important to the least.
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    # These are folded away.
    more_charts: Sequence[Chart] = ()
    more_tables: Sequence[Table] = ()
    # `charlab run` prints these.
    headlines: Sequence[str] = ()


def panel(results: Analyses, keys: Keys, title: str, series: Sequence[Series], x: Axis, y: Axis) -> Panel:
    field = wording.field(keys["field"]) if keys.get("field") else None
    return Panel(title, series, x, y, results.names.structure(keys), field)


def by_prominence(results: Analyses, frame: pd.DataFrame, keys: Sequence[str]) -> list[tuple[Keys, pd.DataFrame]]:
    return sorted(groups(frame, keys), key=lambda pair: (results.prominence(pair[0]), -len(pair[1])))


def by_method(frame: pd.DataFrame) -> list[tuple[Keys, pd.DataFrame]]:
    return sorted(groups(frame, [*VARIANT, "code"]), key=lambda pair: styles.rank(variant_name(pair[0])))[:MAX_LINES]


def varying(frame: pd.DataFrame, keys: Sequence[str], column: str, least: int = 2) -> pd.DataFrame:
    return frame[frame.groupby(list(keys), dropna=False)[column].transform("nunique") >= least]


def cost_points(cells: pd.DataFrame, x: str, cost: str) -> list[Point]:
    """Return a point for each cell. A time is the least of the repeats, and its band reaches the greatest."""
    points = []
    for cell in cells.sort_values(x).to_dict("records"):
        is_bound = cost == "seconds" and cell["timeouts"] == cell["trials"]
        note = "It timed out, so this is a lower bound." if is_bound else wording.several(cell["trials"], "trial") + "."
        note += f" m = {wording.count(cell['m'])}." if pd.notna(cell["m"]) else ""
        y, low, high = (cell["least"], cell["least"], cell["most"]) if cost == "seconds" else (cell[cost], None, None)
        points.append(Point(float(cell[x]), float(y), low, high, is_bound, note, cell["trial_id"]))
    return points
