"""How noisy a run was: the spread among repeats, and the drift of the reference kernel."""

import numpy as np
import pandas as pd

from harness.analysis.series import SERIES, Keys, groups, table, timed

# A machine whose reference time changes by more than this factor has drifted.
MAX_DRIFT = 1.1

_PERIODS = 10
_MIN_READINGS = 5


def _drift(rows: pd.DataFrame) -> Keys:
    """Cut the run into periods, and compare the slowest with the fastest by their median readings."""
    if "reference_seconds" not in rows:
        return {}
    readings = rows.sort_values("finished_at")["reference_seconds"].dropna().drop_duplicates().to_numpy(float)
    periods = min(_PERIODS, len(readings) // _MIN_READINGS)
    if periods < 2:
        return {}
    medians = [np.median(period) for period in np.array_split(readings, periods)]
    drift = float(max(medians) / min(medians))
    return {"drift": drift, "has_drifted": drift > MAX_DRIFT}


def noise(trials: pd.DataFrame) -> pd.DataFrame:
    """Return for each environment the median cell's `spread`, slowest over fastest, its `scatter`, and the `drift`."""
    ran, rows = timed(trials, ("timing", "crossover")), []
    for keys, group in groups(ran[ran["usable"]], ["environment"]):
        logs = np.log(group["wall_seconds"].astype(float))
        cells = logs.groupby([group[key] for key in ("kind", *SERIES, "n")], dropna=False).agg(
            ["size", "min", "max", "std"]
        )
        cells = cells[cells["size"] > 1]
        spread = {"spread": np.exp((cells["max"] - cells["min"]).median()), "scatter": cells["std"].median()}
        rows.append(keys | {"cells": len(cells), "repeats": cells["size"].median()} | spread | _drift(group))
    return table(rows, ["environment", "cells", "repeats", "spread", "scatter", "drift", "has_drifted"])
