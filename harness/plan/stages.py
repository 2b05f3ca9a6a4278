"""All the plans of an experiment."""

from collections.abc import Iterator

from harness.experiment.loading import Loaded
from harness.plan import Plan, crossover, precision
from harness.plan.failure import FailurePlan
from harness.plan.grid import expand
from harness.plan.ledger import Ledger


def plans(loaded: Loaded, ledger: Ledger) -> Iterator[Plan]:
    """Yield the plans in order.

    The caller finishes each plan, and enters its rows in the ledger, before it takes the next.
    """
    experiment = loaded.experiment
    timed, searched, counted = (
        [(series, grid) for grid in experiment.grids if grid.kind == kind for series in expand(grid, loaded.functions)]
        for kind in ("timing", "crossover", "failure")
    )
    if timed:
        cells = [precision.Cell(series, grid, n) for series, grid in timed for n in grid.n]
        yield from precision.rounds("timing trials", cells, ledger, experiment.seed)
    if searched:
        yield from crossover.rounds(searched, ledger, experiment.seed)
    if counted:
        yield FailurePlan(((trial._replace(n=n), grid) for (trial,), grid in counted for n in grid.n), ledger)


def outlook(loaded: Loaded, ledger: Ledger) -> list[Plan]:
    """Return one plan of each kind, without running any. A search shows its first unfinished round."""
    found: dict[str, Plan] = {}
    for plan in plans(loaded, ledger):
        if plan.label not in found or found[plan.label].done == found[plan.label].total:
            found[plan.label] = plan
    return list(found.values())
