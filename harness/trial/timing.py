"""A timing trial: one method on one matrix, with its time, operations and memory."""

import json
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from time import perf_counter, process_time
from typing import NamedTuple

import algos
from algos import Matrix, lab
from harness.trial import catalogue, families, memory, methods, plugins, provenance, reference
from harness.trial.row import Row
from harness.trial.spec import Conditions, Trial, digest
from harness.trial.watch import Watch

_WARM_UP_SIZE = 160
# The run that measures memory starts with no spare pages, and may fill tables of roots. Below this length that
# shows in the time, so the run is repeated.
_COLD_SECONDS = 0.25
# A user's first call may take this many time limits more, up to so many seconds.
_WARM_UP_LIMITS, _MAX_WARM_UP_SLACK = 3, 60
_MAX_LOOPS = 1000
_MAX_COMPILING_RUNS = 3

_warm: set[Trial] = set()


class _Run(NamedTuple):
    outcome: methods.Outcome | algos.NotGenericError
    wall: float
    cpu: float
    seconds: dict[str, float]
    operations: dict[str, int]
    products: dict[tuple[str, int], int]


def _run(trial: Trial, matrix: Matrix, m: int | str | None, seed: int) -> _Run:
    # A matrix remembers its transforms, and each run must pay for them.
    fresh = lab.uncached(matrix)
    outcome: methods.Outcome | algos.NotGenericError
    with lab.measure() as meter:
        cpu, wall = process_time(), perf_counter()
        try:
            outcome = methods.solve(trial, fresh, m, seed)
        except algos.NotGenericError as error:
            outcome = error.with_traceback(None)
        wall, cpu = perf_counter() - wall, process_time() - cpu
    untimed = 0.0
    for stage in catalogue.describe(trial.method).untimed_stages:
        untimed += meter.seconds.pop(stage, 0.0)
        meter.operations.pop(stage, None)
    return _Run(outcome, wall - untimed, max(cpu - untimed, 0.0), meter.seconds, meter.operations, meter.products)


def _is_first_of_its_kind(trial: Trial) -> bool:
    key = trial._replace(n=0, alpha=0, repeat=0, seed=0, m_rule=None, r_rule=None, rival=None)
    is_first = key not in _warm
    _warm.add(key)
    return is_first


def _load_kernels(trial: Trial) -> None:
    """Run the method on a small matrix, so that a long run need not be repeated for having compiled something."""
    small = trial._replace(n=_WARM_UP_SIZE, alpha=2, m_rule=trial.m_rule and "4", r_rule=None)
    is_own = not plugins.is_plugin(trial.method) and not plugins.is_plugin(trial.family)
    if is_own and trial.n > small.n and _is_first_of_its_kind(trial):
        with suppress(algos.UnsupportedError):
            _run(small, families.build(small, methods.random_source(small, 0)), 4, 0)


def _measure(trial: Trial, matrix: Matrix, seed: int, conditions: Conditions, watch: Watch) -> tuple[list[_Run], Row]:
    m = methods.block_size_for(trial, matrix)
    if plugins.is_plugin(trial.method) and _is_first_of_its_kind(trial):
        # A user's method may set itself up in any way, so its first call is never timed.
        watch.enter("run", slack=min(_WARM_UP_LIMITS * (conditions.seconds or 0), _MAX_WARM_UP_SLACK))
        _run(trial, matrix, m, seed)
    for _ in range(_MAX_COMPILING_RUNS):
        loaded, beside, peak = (watch.compilations, len(sys.modules)), provenance.neighbours(), memory.Peak()
        watch.enter("run")
        first = _run(trial, matrix, m, seed)
        if loaded == (watch.compilations, len(sys.modules)):
            break
    peak_bytes, runs = peak.bytes(), [] if first.wall < _COLD_SECONDS else [first]
    watch.enter("run", slack=10 * conditions.min_seconds)
    until = perf_counter() + conditions.min_seconds - sum(run.wall for run in runs)
    while not runs or (perf_counter() < until and len(runs) < _MAX_LOOPS):
        runs.append(_run(trial, matrix, m, seed)._replace(outcome=first.outcome))
    return runs, Row(trial, "ok", peak_bytes=peak_bytes, neighbours=max(beside, provenance.neighbours()))


def _with_costs(row: Row, runs: list[_Run]) -> Row:
    seconds: Counter[str] = Counter()
    for run in runs:
        seconds.update(run.seconds)
    row = replace(
        row,
        loops=len(runs),
        wall_seconds=sum(run.wall for run in runs) / len(runs),
        cpu_seconds=sum(run.cpu for run in runs) / len(runs),
        stage_seconds={stage: total / len(runs) for stage, total in seconds.items()},
    )
    if not catalogue.describe(row.trial.method).is_counted:
        return row
    operations = dict(runs[-1].operations)
    products: dict[str, dict[int, int]] = {}
    for (stage, least_dimension), count in sorted(runs[-1].products.items()):
        if stage in operations:
            products.setdefault(stage, {})[least_dimension] = count
    shapes = json.dumps(products, separators=(",", ":"))
    return replace(row, operations=sum(operations.values()), stage_operations=operations, products=shapes)


def measure(trial: Trial, conditions: Conditions, watch: Watch) -> Row:
    methods.block_size(trial)
    expected = plugins.load(trial.method).expected_exponent if plugins.is_plugin(trial.method) else None
    _load_kernels(trial)
    rng = methods.random_source(trial, trial.repeat)
    matrix = families.build(trial, rng)
    runs, row = _measure(trial, matrix, int(rng.integers(2**63)), conditions, watch)
    if conditions.memory and (row.peak_bytes or 0) > conditions.memory:
        raise MemoryError(f"it peaked at {row.peak_bytes:,} bytes")
    watch.enter("check")
    family_code = [trial.family_version] if trial.family_version else []
    row = replace(
        _with_costs(row, runs),
        matrix_id=digest(trial.matrix_seed, trial.repeat, families.block_size(trial), *family_code),
        expected_exponent=expected,
        reference_seconds=reference.seconds(),
        structure=matrix.structure,
        displacement_rank=matrix.displacement_rank,
    )
    outcome = runs[0].outcome
    if isinstance(outcome, algos.NotGenericError):
        return replace(row, status="detected-failure", cause=outcome.cause, message=str(outcome))
    values = methods.coefficients(trial, outcome)
    row = replace(
        methods.with_parameters(row, outcome.parameters),
        answer=methods.answer_digest(values),
        certified=outcome.certified,
        route=" ".join(outcome.route),
    )
    if plugins.is_plugin(trial.method) and values != methods.reference(trial, matrix):
        return row.marked_wrong()
    return row


def ask_oracle(trial: Trial) -> Row:
    """Return the oracle's answer for the trial's matrix."""
    matrix = families.build(trial, methods.random_source(trial, trial.repeat))
    return Row(trial, "ok", answer=methods.answer_digest(methods.reference(trial, matrix)))
