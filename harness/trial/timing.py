"""A timing trial: one method on one matrix, with its time, operations and memory."""

from collections import Counter
from contextlib import suppress
from time import perf_counter, process_time
from typing import NamedTuple

import algos
from algos import Matrix, lab
from harness.trial import families, memory, methods, plugins, provenance
from harness.trial.spec import Conditions, Row, Trial, digest
from harness.trial.watch import Watch

_WARM_UP_SIZE = 160
# The run that measures memory starts with no spare pages, and may fill tables of roots. Below this length that
# shows in the time, so the run is repeated.
_COLD_SECONDS = 0.25
_MAX_LOOPS = 1000
_MAX_COMPILING_RUNS = 3

_warm: set[Trial] = set()


class _Run(NamedTuple):
    outcome: methods.Outcome | algos.NotGenericError
    wall: float
    cpu: float
    seconds: dict[str, float]
    operations: dict[str, int]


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
    # For a dense baseline, expanding the matrix is building it. Converting it can take FLINT longer than its answer.
    building = 0.0
    if trial.method != "auto" and not plugins.is_plugin(trial.method):
        building = meter.seconds.pop("expansion", 0.0)
        meter.operations.pop("expansion", None)
    return _Run(outcome, wall - building, max(cpu - building, 0.0), meter.seconds, meter.operations)


def _load_kernels(trial: Trial) -> None:
    """On a small matrix, so that a long run need not be repeated for having compiled something."""
    small = trial._replace(n=_WARM_UP_SIZE, alpha=2, m_rule=trial.m_rule and "4", r_rule=None)
    is_own = not plugins.is_plugin(trial.method) and not plugins.is_plugin(trial.family)
    key = small._replace(repeat=0, seed=0, m_rule=None)
    if is_own and trial.n > small.n and key not in _warm:
        _warm.add(key)
        with suppress(algos.UnsupportedError):
            _run(small, families.build(small, methods.random_source(small, 0)), 4, 0)


def _measure(trial: Trial, matrix: Matrix, seed: int, conditions: Conditions, watch: Watch) -> tuple[list[_Run], Row]:
    m = methods.block_size(trial)
    for _ in range(_MAX_COMPILING_RUNS):
        compilations, beside, peak = watch.compilations, provenance.neighbours(), memory.Peak()
        watch.enter("run")
        first = _run(trial, matrix, m, seed)
        if compilations == watch.compilations:
            break
    peak_bytes, runs = peak.bytes(), [] if first.wall < _COLD_SECONDS else [first]
    watch.enter("run", slack=10 * conditions.min_seconds)
    until = perf_counter() + conditions.min_seconds - sum(run.wall for run in runs)
    while not runs or (perf_counter() < until and len(runs) < _MAX_LOOPS):
        runs.append(_run(trial, matrix, m, seed)._replace(outcome=first.outcome))
    return runs, {"peak_bytes": peak_bytes, "neighbours": max(beside, provenance.neighbours())}


def _costs(trial: Trial, runs: list[_Run]) -> Row:
    seconds: Counter[str] = Counter()
    for run in runs:
        seconds.update(run.seconds)
    # What a user's method does outside the library is not seen, so a count would mislead.
    counted = trial.method != "flint" and not plugins.is_plugin(trial.method)
    return {
        "loops": len(runs),
        "wall_seconds": sum(run.wall for run in runs) / len(runs),
        "cpu_seconds": sum(run.cpu for run in runs) / len(runs),
        "stage_seconds": {stage: total / len(runs) for stage, total in seconds.items()},
        "operations": sum(runs[-1].operations.values()) if counted else None,
        "stage_operations": dict(runs[-1].operations) if counted else None,
    }


def measure(trial: Trial, conditions: Conditions, watch: Watch) -> Row:
    methods.block_size(trial)
    if plugins.is_plugin(trial.method):
        plugins.load(trial.method)
    _load_kernels(trial)
    rng = methods.random_source(trial, trial.repeat)
    matrix = families.build(trial, rng)
    runs, results = _measure(trial, matrix, int(rng.integers(2**63)), conditions, watch)
    if conditions.memory and (results["peak_bytes"] or 0) > conditions.memory:
        raise MemoryError(f"it peaked at {results['peak_bytes']:,} bytes")
    watch.enter("check")
    results |= _costs(trial, runs) | {
        "matrix_id": digest(trial.matrix_seed, trial.repeat, families.block_size(trial)),
        "structure": matrix.structure,
        "displacement_rank": matrix.displacement_rank,
    }
    outcome = runs[0].outcome
    if isinstance(outcome, algos.NotGenericError):
        return trial.row("detected-failure", cause=outcome.cause, message=str(outcome), **results)
    values = methods.coefficients(trial, outcome)
    results |= outcome.parameters or {}
    results |= {
        "answer": methods.answer_digest(values),
        "certified": outcome.certified,
        "route": " ".join(outcome.route),
    }
    if plugins.is_plugin(trial.method) and values != methods.reference(trial, matrix):
        return trial.row("wrong", message="the polynomial differs from the oracle's", **results)
    return trial.row("ok", **results)


def referee(trial: Trial) -> Row:
    """The oracle's answer for the trial's matrix."""
    matrix = families.build(trial, methods.random_source(trial, trial.repeat))
    return trial.row("ok", answer=methods.answer_digest(methods.reference(trial, matrix)))
