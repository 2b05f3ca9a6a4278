"""What a method is asked, and what it gives back."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from algos.kernels import Array

Target = Literal["charpoly", "minpoly"]


@dataclass(frozen=True)
class Task:
    target: Target
    rng: np.random.Generator
    m: int | None = None
    r: int | Literal["paper"] | None = None
    s: int | None = None
    invert: bool = False
    # Beyond the paper's 2 ceil(n/m) + 1. None leaves it to the method.
    extra_terms: int | None = None
    # One attempt, as the paper has it: no retry, and no check of a Monte Carlo answer.
    bare: bool = False
    # An unproved answer must be wrong with probability below 2^-error_bits. None admits only proofs.
    error_bits: int | None = 64


@dataclass(frozen=True)
class Answer:
    polynomial: Array
    # 0 for a proof, and 1 where nothing was checked.
    error_bound: float = 0.0
    parameters: dict[str, int] = field(default_factory=dict)
    # For `auto`: the methods that ran, of which the last gave the answer.
    route: tuple[str, ...] = ()
