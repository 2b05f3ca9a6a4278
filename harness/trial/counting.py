"""A batch of a failure study: bare runs on fresh matrices, each judged by an oracle."""

from dataclasses import replace
from time import perf_counter

import algos
from algos import Matrix
from harness.trial import catalogue, families, methods
from harness.trial.row import Row
from harness.trial.spec import Trial
from harness.trial.watch import Watch

# Draws are too short to announce one by one, so the clock restarts only this often.
_RENEWAL_SECONDS = 0.1


def _draw(trial: Trial, matrix: Matrix, m: int | str | None, seed: int) -> tuple[str | None, dict[str, int]]:
    """Return the cause if the draw fails, and the method's parameters. A wrong answer's cause starts with "wrong"."""
    try:
        if trial.method in catalogue.PROBES:
            return None if methods.inverts(trial, matrix, seed) else "wrong-certified", {}
        outcome = methods.solve(trial, matrix, m, seed)
    except algos.NotGenericError as error:
        # The paper takes an invertible matrix, so a singular one is no failure of the inversion.
        is_singular = trial.invert and methods.reference(trial, matrix)[0] == 0
        return "singular" if is_singular else error.cause, {}
    if methods.coefficients(trial, outcome) == methods.reference(trial, matrix):
        return None, outcome.parameters
    return "wrong-certified" if outcome.certified else "wrong-unchecked", outcome.parameters


def count(trial: Trial, draws: int, watch: Watch) -> Row:
    """Run the draws. The row lists every failure, and the plan cuts that list at the stopping rule and sums it up."""
    m, failures, renewed = methods.block_size(trial), [], 0.0
    row, parameters = Row(trial, "ok", draws=draws), {"m": m} if isinstance(m, int) else {}
    for index in range(trial.repeat, trial.repeat + draws):
        rng = methods.random_source(trial, index)
        matrix = families.build(trial, rng)
        if index == trial.repeat:
            row = replace(row, structure=matrix.structure, displacement_rank=matrix.displacement_rank)
        if perf_counter() - renewed > _RENEWAL_SECONDS:
            watch.enter("run", slack=_RENEWAL_SECONDS)
            renewed = perf_counter()
        cause, used = _draw(trial, matrix, methods.block_size_for(trial, matrix), int(rng.integers(2**63)))
        parameters |= used
        if cause:
            failures.append((index, cause))
    return replace(methods.with_parameters(row, parameters), failures=failures)
