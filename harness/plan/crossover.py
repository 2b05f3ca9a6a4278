"""The adaptive search for crossovers: scan n by octaves, then bisect wherever the faster method changes."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, log, log2, sqrt
from statistics import median

from harness.experiment.schema import Grid
from harness.plan.grid import TrialGroup
from harness.plan.ledger import Ledger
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


def _lead(series: TrialGroup, n: int, repeats: int, ledger: Ledger) -> float | None:
    """Return the median logarithm of the ratio of the two times."""
    ratios = []
    for repeat in range(repeats):
        first, second = (_seconds(ledger.rows.get(trial._replace(n=n, repeat=repeat))) for trial in series)
        if first and second and first != second:
            ratios.append(log(first / second))
    return median(ratios) if ratios else None


def _midpoints(series: TrialGroup, grid: Grid, sizes: set[int], ledger: Ledger) -> set[int]:
    leads = [(n, lead) for n in sorted(sizes) if (lead := _lead(series, n, grid.repeats, ledger)) is not None]
    changes = [
        (abs(x - y), round(sqrt(low * high)))
        for (low, x), (high, y) in pairwise(leads)
        if x * y < 0 and high > low * (1 + grid.resolution)
    ]
    return {n for _, n in sorted(changes, reverse=True)[:_MAX_NEW_SIZES]} - sizes


def rounds(searches: list[tuple[TrialGroup, Grid]], ledger: Ledger, seed: int) -> Iterator[TimingPlan]:
    """Yield the rounds of the searches.

    Each round is planned from the results of those before it, so a resumed search retraces its steps.
    """
    sizes = [_scan(grid.n) for _, grid in searches]
    while True:
        requests = [
            (series, grid.conditions, chosen, grid.repeats)
            for (series, grid), chosen in zip(searches, sizes, strict=True)
        ]
        yield TimingPlan("crossover trials", requests, ledger, seed)
        more = [_midpoints(*search, chosen, ledger) for search, chosen in zip(searches, sizes, strict=True)]
        if not any(more):
            return
        sizes = [chosen | new for chosen, new in zip(sizes, more, strict=True)]
