"""Repeating each cell until its time is known as precisely as the experiment asks, or its budget ends."""

from collections.abc import Iterator
from math import ceil, log, log1p, sqrt
from statistics import stdev
from typing import NamedTuple

from scipy.special import stdtrit

from harness.experiment.schema import Grid
from harness.plan.grid import TrialGroup
from harness.plan.ledger import Ledger
from harness.plan.timing import TimingPlan
from harness.trial.spec import Trial

# Two repeats can agree by chance, so no cell stops before this many.
_MIN_REPEATS = 3
_MAX_REPEATS = 200


class Cell(NamedTuple):
    group: TrialGroup
    grid: Grid
    n: int


def _repeats_wanted(trial: Trial, grid: Grid, repeats: int, ledger: Ledger) -> int:
    rows = [ledger.rows.get(trial._replace(repeat=repeat)) for repeat in range(repeats)]
    ran = [row for row in rows if row and row.status == "ok"]
    logs = [log(row.wall_seconds) for row in ran if row.wall_seconds]
    if grid.precision is None or 2 * len(logs) <= repeats:
        return repeats
    wanted = _MIN_REPEATS
    if len(logs) >= _MIN_REPEATS:
        half_width = stdtrit(len(logs) - 1, 0.975) * stdev(logs) / sqrt(len(logs))
        # A spread from few repeats is itself rough, so the count at most doubles in one round.
        wanted = ceil(repeats * min((half_width / log1p(grid.precision)) ** 2, 2))
    each = sum(row.elapsed_seconds or 0 for row in ran) / len(ran)
    return max(repeats, min(wanted, _MAX_REPEATS, int(grid.budget / max(each, 1e-9))))


def rounds(label: str, cells: list[Cell], ledger: Ledger, seed: int) -> Iterator[TimingPlan]:
    """Yield plans until no cell wants more. Each follows from the stored rows, so a resumed run retraces them."""
    repeats = [cell.grid.repeats for cell in cells]
    while True:
        counted = list(zip(cells, repeats, strict=True))
        requests = ((group, grid.conditions, [n], count) for (group, grid, n), count in counted)
        yield TimingPlan(label, requests, ledger, seed)
        wanted = [
            max(_repeats_wanted(trial._replace(n=n), grid, count, ledger) for trial in group)
            if grid.precision
            else count
            for (group, grid, n), count in counted
        ]
        if wanted == repeats:
            return
        repeats = wanted
