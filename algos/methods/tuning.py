"""Predicted running times, from which `auto` picks its method and every method gets its block size.

A predicted time is the sum of a method's amounts of work, each times a price in seconds. `charlab tune` measures
the prices for each kind of field. Choices are made before a method starts, and no method calls back into here.
"""

import json
import os
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from algos.errors import InputError
from algos.methods.description import Method
from algos.methods.work import FIELD_KINDS, Problem

_BLOCK_SIZES = (1, 2, 4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 72, 80, 96, 112, 128, 160, 192, 256, 384, 512)


class Prediction(NamedTuple):
    seconds: float
    m: int | None


@cache
def _prices() -> Mapping[str, Mapping[str, float]]:
    path = Path(os.environ.get("CHARLAB_TUNING") or Path(__file__).with_name("tuning.json"))
    try:
        stored = json.loads(path.read_bytes())["seconds_per_unit"]
        return {kind: {name: float(value) for name, value in stored[kind].items()} for kind in FIELD_KINDS}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"cannot read {path} as a file written by `charlab tune`: {error!r}") from None


def _seconds(method: Method, problem: Problem, m: int) -> float:
    assert method.work is not None
    prices, stages = _prices()[problem.field_kind], method.work(problem, m).values()
    return sum(prices.get(name, 0) * amount for amounts in stages for name, amount in amounts.items())


@lru_cache(maxsize=1024)
def predict(method: Method, problem: Problem, m: int | None = None) -> Prediction:
    """Return the method's time on the problem, with the given m or else with the fastest."""
    if "m" not in method.options:
        return Prediction(_seconds(method, problem, 1), None)
    least = min(problem.n, method.least_block_size)
    sizes = [m] if m else [least, *(size for size in _BLOCK_SIZES if least < size <= problem.n)]
    return min(Prediction(_seconds(method, problem, size), size) for size in sizes)
