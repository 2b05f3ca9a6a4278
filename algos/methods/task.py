"""What a method is asked, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from algos.kernels import Array
from algos.methods.work import Problem

Target = Literal["charpoly", "minpoly"]


@dataclass(frozen=True)
class Task:
    target: Target
    rng: np.random.Generator
    m: int | None = None
    r: int | Literal["paper"] | None = None
    s: int | None = None
    invert: bool = False
    # The series has this many terms beyond the paper's 2 ceil(n/m) + 1. None leaves it to the method.
    extra_terms: int | None = None
    # A bare run makes one attempt, as the paper does, with no retry and no check of a Monte Carlo answer.
    bare: bool = False
    # This describes the matrix to a method that has a block size.
    problem: Problem | None = None
    # Without the certificate, a bare run of a block method checks only the degree of its answer.
    certificate: bool = True
    # An unproved answer must be wrong with probability below 2^-error_bits. None admits only proofs.
    error_bits: int | None = 64
    # A method that splits its matrix gives the parts to this, which is `auto`.
    solve_part: Callable[[Any, "Task"], "Answer"] | None = None

    @property
    def block_size(self) -> int:
        """Return m, which has been chosen by the time that a block method starts."""
        assert self.m is not None
        return self.m


@dataclass(frozen=True)
class Answer:
    polynomial: Array
    # The bound is 0 for a proof, and 1 if nothing was checked.
    error_bound: float = 0.0
    parameters: dict[str, int] = field(default_factory=dict)
    # `auto` lists the methods that ran, of which the last gave the answer.
    route: tuple[str, ...] = ()
