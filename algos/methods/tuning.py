"""Predicted running times, from which `auto` picks its method and every method gets its block size.

A predicted time is the sum of a method's amounts of work, each times a price in seconds. `charlab tune` measures
the prices for each kind of field. Choices are made before a method starts, and no method calls back into here.
"""

import json
import os
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from math import inf
from pathlib import Path
from typing import NamedTuple

from algos.errors import InputError, NotEnoughMemoryError
from algos.methods.description import Method
from algos.methods.work import FIELD_KINDS, Problem, products

_BLOCK_SIZES = (1, 2, 4, 6, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 72, 80, 96, 112, 128, 160, 192, 256, 384, 512)
# A plan that fits the memory may take this many times as long as the best.
_MAX_SLOWDOWN = 5


class Prediction(NamedTuple):
    seconds: float
    m: int | None


def _read_prices(path: Path) -> dict[str, dict[str, float]]:
    try:
        stored = json.loads(path.read_bytes())["seconds_per_unit"]
        return {kind: {name: float(value) for name, value in prices.items()} for kind, prices in stored.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"cannot read {path} as a file written by `charlab tune`: {error!r}") from None


@cache
def _prices() -> Mapping[str, Mapping[str, float]]:
    """Return the user's prices. Work that their file does not know, being older, keeps its shipped price."""
    shipped, path = _read_prices(Path(__file__).with_name("tuning.json")), os.environ.get("CHARLAB_TUNING")
    own = _read_prices(Path(path)) if path else shipped
    return {kind: shipped[kind] | own.get(kind, {}) for kind in FIELD_KINDS}


def _seconds(method: Method, problem: Problem, m: int) -> float:
    assert method.work is not None
    prices, stages = _prices()[problem.field_kind], method.work(problem, m).values()
    return sum(prices.get(name, 0) * amount for amounts in stages for name, amount in amounts.items())


def product_seconds(problem: Problem) -> float:
    """Return the time of one product by a vector, among a few."""
    prices = _prices()[problem.field_kind]
    # The prices of the products' own calls are for whole sequences, so that of one giant step stands in for them.
    arithmetic = sum(prices[name] * amount for name, amount in products(problem, 0, 8).items()) / 8
    return arithmetic + prices["giant-calls"] * problem.channels


@lru_cache(maxsize=1024)
def predict(method: Method, problem: Problem, m: int | None = None) -> Prediction:
    """Return the method's time on the problem, with the given m or else with the fastest that fits the memory."""
    if "m" not in method.options:
        return Prediction(_seconds(method, problem, 1), None)
    least, best = min(problem.n, method.least_block_size), Prediction(inf, m)
    for size in [m] if m else [least, *(size for size in _BLOCK_SIZES if least < size <= problem.n)]:
        if method.memory(problem, size) <= problem.memory:
            seconds = _seconds(method, problem, size)
            if seconds > 2 * best.seconds:
                break
            best = Prediction(seconds, size) if seconds < best.seconds else best
    return best


def choose(methods: Sequence[Method], problem: Problem, m: int | None) -> tuple[Method, int | None]:
    """Return the fastest method and its m. If memory is so short that all are far slower, say how much is needed."""

    def fastest(problem: Problem) -> tuple[Method, Prediction]:
        return min(((method, predict(method, problem, m)) for method in methods), key=lambda pair: pair[1].seconds)

    ample = problem._replace(memory=inf)
    (method, fitting), (wanted, best) = fastest(problem), fastest(ample)
    if fitting.seconds > _MAX_SLOWDOWN * best.seconds:
        needed = wanted.memory(ample, best.m or 1)
        raise NotEnoughMemoryError(
            f"{wanted.name} needs about {needed / 2**30:.2g} GiB of memory for this matrix, and "
            f"{problem.memory / 2**30:.2g} GiB are free"
        )
    return method, fitting.m
