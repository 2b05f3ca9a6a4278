"""A batch of a failure study: bare runs on fresh matrices, each judged by an oracle."""

from time import perf_counter

import algos
from algos import Matrix
from harness.trial import families, methods
from harness.trial.spec import Row, Trial
from harness.trial.watch import Watch

# Draws are too short to announce one by one, so the clock restarts only this often.
_RENEWAL_SECONDS = 0.1


def _failure(trial: Trial, matrix: Matrix, m: int | str | None, seed: int, seen: Row) -> str | None:
    """The cause, if the draw fails. That of a wrong answer starts with "wrong"."""
    try:
        if trial.method in methods.PROBES:
            return None if methods.inverts(trial, matrix, seed) else "wrong-certified"
        outcome = methods.solve(trial, matrix, m, seed)
    except algos.NotGenericError as error:
        return error.cause
    seen.update(outcome.parameters or {})
    if methods.coefficients(trial, outcome) == methods.reference(trial, matrix):
        return None
    return "wrong-certified" if outcome.certified else "wrong-unchecked"


def count(trial: Trial, draws: int, watch: Watch) -> Row:
    """The row lists every failure as (index, cause); the plan cuts it at the stopping rule and sums it up."""
    m, failures, renewed = methods.block_size(trial), [], 0.0
    seen: Row = {"m": m} if isinstance(m, int) else {}
    for index in range(trial.repeat, trial.repeat + draws):
        rng = methods.random_source(trial, index)
        matrix = families.build(trial, rng)
        if index == trial.repeat:
            seen |= {"structure": matrix.structure, "displacement_rank": matrix.displacement_rank}
        if perf_counter() - renewed > _RENEWAL_SECONDS:
            watch.enter("run", slack=_RENEWAL_SECONDS)
            renewed = perf_counter()
        if cause := _failure(trial, matrix, m, int(rng.integers(2**63)), seen):
            failures.append((index, cause))
    return trial.row("ok", draws=draws, failures=failures, **seen)
