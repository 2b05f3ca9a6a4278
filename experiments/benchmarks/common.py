"""Sizes, matrices and clocks that the benchmarks share."""

import os
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

import algos
from harness.trial import families
from harness.trial.spec import Trial

PRIME = 998244353
FIELDS = {"own-roots": PRIME, "narrow": 2**31 - 1, "wide": 2**61 - 1, "extension": 2**8}


def sized(full: int, small: int) -> int:
    """Return the full size, or the small one at which the tests run every benchmark once."""
    return small if os.environ.get("CHARLAB_BENCH_SMALL") else full


def matrix(family: str, field: int, n: int, alpha: int = 2) -> algos.Matrix:
    return families.build(Trial("timing", "auto", family, field, alpha, n), np.random.default_rng(1))


def seconds(function: Callable[[], Any], repeats: int = 1) -> float:
    """Return the least time of several runs."""
    times = []
    for _ in range(sized(repeats, 1)):
        started = perf_counter()
        function()
        times.append(perf_counter() - started)
    return min(times)


def tracked(unit: str) -> Callable[[Callable[..., float]], Callable[..., float]]:
    def label(function: Callable[..., float]) -> Callable[..., float]:
        vars(function).update(unit=unit)
        return function

    return label


class Benchmark:
    version = "1"
    rounds = 2
    repeat = (3, 10, 1.0)
    warmup_time = 0
