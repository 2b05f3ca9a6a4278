"""Running a trial's method on a matrix, and finding the right answer without it."""

import hashlib
import json
import operator
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import algos
from algos import Matrix, lab, theory
from harness.trial import catalogue, families, plugins
from harness.trial.row import Row
from harness.trial.spec import Trial


class Outcome(NamedTuple):
    coefficients: Iterable[Any]
    certified: bool
    parameters: dict[str, int]
    route: tuple[str, ...] = ()


def random_source(trial: Trial, index: int) -> np.random.Generator:
    """Return the generator that draws the matrix first, and then the method's own choices."""
    return np.random.default_rng([trial.matrix_seed, index])


def block_size(trial: Trial) -> int | str | None:
    """Return the m to pass to the method, and raise `UnsupportedError` if the rule does not fit the size."""
    m = families.block_size(trial) or trial.fixed_block_size
    if m is not None and m > min(trial.n, lab.MAX_BLOCK_SIZE):
        raise algos.UnsupportedError(f"m = {m} is above n or the limit of {lab.MAX_BLOCK_SIZE}")
    return m or ("paper" if trial.m_rule == "paper" else None)


def block_size_for(trial: Trial, matrix: Matrix) -> int | str | None:
    """Return the m to pass to the method. The library knows the paper's m only at omega = 3, so others are set here."""
    if trial.omega == theory.OMEGA:
        return block_size(trial)
    m = theory.block_size(trial.method, matrix.structure, trial.n, max(matrix.displacement_rank, 1), trial.omega)
    return block_size(trial._replace(m_rule=str(m)))


def solve(trial: Trial, matrix: Matrix, m: int | str | None, seed: Any) -> Outcome:
    if plugins.is_plugin(trial.method):
        own = json.loads(trial.parameters) if trial.parameters else {}
        returned = plugins.load(trial.method).call(
            matrix, m=m, seed=seed, threads=trial.threads, field=trial.field, target=trial.target, **own
        )
        if not isinstance(returned, algos.Result):
            return Outcome(returned, False, {"m": m} if isinstance(m, int) else {})
        result = returned
    else:
        steps = trial.r_rule if trial.r_rule in (None, "auto", "paper") else int(trial.r_rule or 0)
        result = lab.run(
            matrix,
            "minpoly" if trial.target == "minpoly" else "charpoly",
            trial.method,
            m if "m" in catalogue.describe(trial.method).options else None,
            seed,
            trial.threads,
            r="paper" if steps == "auto" and trial.m_rule == "paper" else steps,
            invert=trial.invert,
            extra_terms=trial.extra_terms,
            bare=trial.kind == "failure",
            certificate=trial.certificate,
        )
    return Outcome(result.coefficients, result.certified, result.parameters, result.route)


def with_parameters(row: Row, parameters: dict[str, int]) -> Row:
    return replace(
        row, m=parameters.get("m"), r=parameters.get("r"), s=parameters.get("s"), terms=parameters.get("terms")
    )


def coefficients(trial: Trial, outcome: Outcome) -> list[int]:
    """Return the coefficients as plain integers, whatever a user's method gave. Over a prime field they are reduced."""
    if not plugins.is_plugin(trial.method):
        return list(outcome.coefficients)
    try:
        values = [int(c) if hasattr(c, "modulus") else operator.index(c) for c in outcome.coefficients]
    except TypeError:
        message = f"{trial.method} must return ascending integer coefficients, not {outcome.coefficients!r:.60}"
        raise TypeError(message) from None
    return [c % trial.field for c in values] if lab.describe_field(trial.field).degree == 1 else values


def answer_digest(values: list[int]) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def reference(trial: Trial, matrix: Matrix) -> list[int]:
    """Return the right polynomial, from the most independent oracle that is quick enough at this size."""
    # An outside library is the more independent judge if its answer is not checked against ours.
    solve_by = partial(lab.run, matrix, "minpoly" if trial.target == "minpoly" else "charpoly", seed=0, bare=True)
    oracles = [method for method in map(catalogue.describe, lab.METHODS) if trial.n <= method.oracle_limit]
    *preferred, last = sorted(oracles, key=lambda method: method.oracle_limit)
    for oracle in preferred:
        with suppress(algos.UnsupportedError):
            return solve_by(oracle.name).coefficients
    return solve_by(last.name).coefficients


def inverts(trial: Trial, matrix: Matrix, seed: int) -> bool:
    """Tell whether a probe's inverse is right."""
    inverse = lab.inverse(matrix, seed, precondition=catalogue.PROBES[trial.method])
    return bool(np.array_equal(matrix @ inverse.to_dense(), np.eye(trial.n, dtype=int)))
