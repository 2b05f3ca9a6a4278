"""The adaptive search for crossovers: scan n or alpha by octaves, then bisect wherever the faster method changes."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, log, log2, sqrt
from statistics import median
from typing import NamedTuple

from harness.experiment.schema import Grid
from harness.plan import precision
from harness.plan.grid import TrialGroup
from harness.plan.ledger import Ledger
from harness.plan.precision import Cell
from harness.plan.timing import TimingPlan
from harness.trial.row import Row

# Two methods of equal speed change places everywhere. This bounds what the search spends on them.
_MAX_NEW_SIZES = 4


def _scan(sizes: tuple[int, ...]) -> set[int]:
    """Return the sizes, with more between them so that no gap is above an octave.

    >>> sorted(_scan((100, 800)))
    [100, 200, 400, 800]
    """
    scan = set(sizes)
    for low, high in pairwise(sorted(sizes)):
        steps = ceil(log2(high / low) - 1e-9)
        scan |= {round(low * (high / low) ** (k / steps)) for k in range(steps)}
    return scan


def _seconds(row: Row | None) -> float | None:
    if row is None or row.status not in ("ok", "timeout"):
        return None
    return row.wall_seconds if row.status == "ok" else row.limit_seconds


class Search(NamedTuple):
    """Two methods, and the axis along which they are compared. In a search along alpha, the trials have their n."""

    group: TrialGroup
    grid: Grid

    def cell(self, point: int) -> Cell:
        if self.grid.searched == "n":
            return Cell(self.group, self.grid, point)
        return Cell(tuple(trial._replace(alpha=point, n=0) for trial in self.group), self.grid, self.group[0].n)


def _lead(cell: Cell, ledger: Ledger) -> float | None:
    """Return the median logarithm of the ratio of the two times."""
    ratios = []
    for repeat in range(cell.grid.repeats):
        first, second = (_seconds(ledger.rows.get(trial._replace(n=cell.n, repeat=repeat))) for trial in cell.group)
        if first and second and first != second:
            ratios.append(log(first / second))
    return median(ratios) if ratios else None


def _midpoints(search: Search, points: set[int], ledger: Ledger) -> set[int]:
    leads = [(point, lead) for point in sorted(points) if (lead := _lead(search.cell(point), ledger)) is not None]
    changes = [
        (abs(x - y), round(sqrt(low * high)))
        for (low, x), (high, y) in pairwise(leads)
        if x * y < 0 and high > low * (1 + search.grid.resolution)
    ]
    return {point for _, point in sorted(changes, reverse=True)[:_MAX_NEW_SIZES]} - points


def _searches(groups: list[tuple[TrialGroup, Grid]]) -> Iterator[Search]:
    for group, grid in groups:
        if grid.searched == "n":
            yield Search(group, grid)
        elif group[0].alpha == grid.alpha[0]:
            yield from (Search(tuple(trial._replace(n=n) for trial in group), grid) for n in grid.n)


def rounds(groups: list[tuple[TrialGroup, Grid]], ledger: Ledger, seed: int) -> Iterator[TimingPlan]:
    """Yield the rounds of the searches. Each follows from the results before it, so a resumed search retraces them."""
    searches = [(search, _scan(getattr(search.grid, search.grid.searched))) for search in _searches(groups)]
    while True:
        cells = [search.cell(point) for search, points in searches for point in sorted(points)]
        yield from precision.rounds("crossover trials", cells, ledger, seed)
        more = [_midpoints(search, points, ledger) for search, points in searches]
        if not any(more):
            return
        searches = [(search, points | new) for (search, points), new in zip(searches, more, strict=True)]
