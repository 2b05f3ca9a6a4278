"""Fitting the prices from which `auto` predicts times: seconds for each unit of each kind of work."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from harness.analysis.series import Keys, stage_columns, timed

# This maps each stage to the amount of each kind of work in it.
Work = dict[str, dict[str, float]]
# This maps a row and the names of stages to the kind of field and the work of those stages.
WorkOfRow = Callable[[Keys, list[str]], tuple[str, Work]]

# A method's description gives this name to what it does outside the stages that it prices.
_REST = "rest"


class _Equation(NamedTuple):
    amounts: dict[str, float]
    seconds: float
    trial_seconds: float


def _equations(ran: pd.DataFrame, work_of: WorkOfRow) -> Iterator[tuple[str, _Equation]]:
    """Yield one equation for each stage, since the amounts of work of a whole trial are nearly collinear."""
    columns = stage_columns(ran, "seconds_")
    for row in ran.to_dict("records"):
        kind, work = work_of(row, [*columns, _REST])
        seconds = {stage: np.nan_to_num(row[column]) for stage, column in columns.items() if work.get(stage)}
        seconds[_REST] = row["wall_seconds"] - sum(seconds.values())
        for stage, spent in seconds.items():
            if work.get(stage):
                yield kind, _Equation(work[stage], spent, row["wall_seconds"])


def prices(trials: pd.DataFrame, work_of: WorkOfRow) -> dict[str, dict[str, float]]:
    """Return the prices for each kind of field. They minimise the errors relative to each trial's whole time."""
    ran, by_kind, fitted = timed(trials), defaultdict(list), {}
    cell = ["method", "family", "field", "alpha", "n", "m_rule", "r_rule"]
    for kind, equation in _equations(ran[ran["usable"]].sort_values("wall_seconds").drop_duplicates(cell), work_of):
        by_kind[kind].append(equation)
    for kind, equations in sorted(by_kind.items()):
        amounts, spent, whole = zip(*equations, strict=True)
        design = pd.DataFrame(list(amounts), dtype=float).fillna(0).sort_index(axis=1)
        weighted = design.to_numpy() / np.array(whole)[:, None]
        scale = np.linalg.norm(weighted, axis=0) + 1e-300
        solution = nnls(weighted / scale, np.divide(spent, whole))[0] / scale
        fitted[kind] = {name: float(f"{price:.3g}") for name, price in zip(design.columns, solution, strict=True)}
    return fitted
