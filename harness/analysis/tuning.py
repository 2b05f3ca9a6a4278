"""Fitting the prices from which `auto` predicts times: seconds for each unit of each kind of work."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from harness.analysis.series import Keys, timed

Features = Callable[[Keys], tuple[str, dict[str, float]]]

# Each stage is fitted alone, since their amounts of work are nearly collinear. The key is a feature's first word.
_STAGES = {
    "plain": "sequence", "blocked": "sequence", "projections": "sequence", "inversion": "sequence",
    "power": "power", "giant": "giant_steps", "product": "product",
    "corner": "corner", "basis": "basis", "determinant": "determinant",
}  # fmt: skip


def prices(trials: pd.DataFrame, features: Features) -> dict[str, dict[str, float]]:
    """By kind of field. It minimises the errors relative to each trial's whole time."""
    ran = timed(trials)
    equations: dict[tuple[str, str], list[tuple[dict[str, float], float, float]]] = defaultdict(list)
    cell = ["method", "family", "field", "alpha", "n", "m_rule"]
    for row in ran[ran["usable"]].sort_values("wall_seconds").drop_duplicates(cell).to_dict("records"):
        kind, amounts = features(row)
        seconds = {stage: np.nan_to_num(row.get(f"seconds_{stage}", 0)) for stage in set(_STAGES.values())}
        seconds["sequence"] += np.nan_to_num(row.get("seconds_baby_steps", 0))
        seconds["rest"] = row["wall_seconds"] - sum(seconds.values())
        for stage, spent in seconds.items():
            own = {name: amount for name, amount in amounts.items() if _STAGES.get(name.split("-")[0], "rest") == stage}
            if own and (stage != "rest" or row["method"] in ("dense-krylov", "structured-inverse")):
                equations[kind, stage].append((own, spent, row["wall_seconds"]))
    fitted: dict[str, dict[str, float]] = defaultdict(dict)
    for (kind, _), rows in sorted(equations.items()):
        design = pd.DataFrame([amounts for amounts, _, _ in rows], dtype=float).fillna(0)
        spent, whole = (np.array([row[k] for row in rows]) for k in (1, 2))
        weighted = design.to_numpy() / whole[:, None]
        scale = np.linalg.norm(weighted, axis=0) + 1e-300
        solution = nnls(weighted / scale, spent / whole)[0] / scale
        fitted[kind] |= {name: float(f"{price:.3g}") for name, price in zip(design.columns, solution, strict=True)}
    return dict(fitted)
