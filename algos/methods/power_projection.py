"""Multiplication by g in K[x] / (f), by Shoup's power projection (J. Symbolic Computation, 1994).

A linear form takes its values at all powers of g from r baby steps g^i, from giant steps that compose the form with
multiplication by g^r, and from one matrix product. The trace form gives the power sums. A random form gives a sequence
whose recurrence divides the minimal polynomial.
"""

from math import isqrt

import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.fields import Field
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.methods import power_sums
from algos.methods.description import Bound, Method
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import derivative, expansion_at_infinity, resize
from algos.polymat.denominator import berlekamp_massey
from algos.polymat.factors import least_common_multiple
from algos.structured import multiplication
from algos.structured.base import Structured
from algos.structured.detect import Dense

_MAX_WORDS = 1 << 27
_GIANT_BATCH = 64


class _Powers:
    def __init__(self, field: Field, g: Array, f: Array, count: int) -> None:
        """Make the baby steps for about `count` powers."""
        self._field, n = field, len(f) - 1
        self._r = max(1, min(isqrt(count), _MAX_WORDS // n))
        with meter.stage("baby-steps"):
            steps = multiplication.matrix_of(field, g, f).powers(field.unit_vector(n, 0), self._r + 1)[:, 0]
            self._baby, self._giant = steps[:-1], multiplication.matrix_of(field, steps[-1], f)

    def projected(self, form: Array, count: int) -> Array:
        """Return the values of the form at the first powers."""
        giants, values = -(-count // self._r), []
        self._giant.transposed.expect(giants)
        with meter.stage("product"):
            columns = np.ascontiguousarray(self._baby.T)
        for done in range(0, giants, _GIANT_BATCH):
            with meter.stage("giant-steps"):
                *forms, form = self._giant.transposed.powers(form[None], min(_GIANT_BATCH, giants - done) + 1)[:, 0]
            with meter.stage("product"):
                values.append(self._field.matmul(np.array(forms), columns))
        return np.concatenate(values).ravel()[:count]

    def is_root_of(self, polynomial: Array) -> bool:
        """Evaluate at g, by Horner's rule in g^r."""
        field, total = self._field, self._field.zeros(1, self._giant.n)
        rows = resize(polynomial, -(-len(polynomial) // self._r) * self._r).reshape(-1, self._r)[::-1]
        self._giant.expect(len(rows))
        for done in range(0, len(rows), _GIANT_BATCH):
            for value in field.matmul(rows[done : done + _GIANT_BATCH], self._baby):
                total = field.add(self._giant.apply(total), value[None])
        return not support(total).any()


def _minimal(field: Field, g: Array, f: Array, rng: np.random.Generator) -> Array:
    n = len(f) - 1
    powers, found = _Powers(field, g, f, 2 * n), None
    while True:
        sequence = powers.projected(field.random(rng, n), 2 * n)
        with meter.stage("basis"):
            more = berlekamp_massey(field, sequence)
            found = more if found is None else least_common_multiple(field, found, more)
        with meter.stage("check"):
            if len(found) > n or powers.is_root_of(found):
                return found


def solve(matrix: Structured, task: Task) -> Answer:
    field, n, polynomials = matrix.field, matrix.n, multiplication.polynomials(matrix)
    assert polynomials is not None
    if task.target == "minpoly" or power_sums.refusal(matrix):
        minimal = _minimal(field, *polynomials, task.rng)
        if task.target == "charpoly" and len(minimal) <= n:
            raise NotGenericError(f"the minimal polynomial has degree {len(minimal) - 1} of {n}", "low-degree")
        return Answer(minimal)
    ring = power_sums.lifted(field, n)
    g, f = (polynomial.astype(ring.dtype) for polynomial in polynomials)
    with meter.stage("baby-steps"):
        trace_form = expansion_at_infinity(ring, derivative(ring, f), f, n)
    return Answer(power_sums.polynomial(field, _Powers(ring, g, f, n + 1).projected(trace_form, n + 1)[1:]))


def refusal(matrix: Structured | Dense) -> str | None:
    if multiplication.polynomials(matrix):
        return None
    return "power-projection needs a circulant, or the matrix of a multiplication modulo a polynomial"


def stages(structure: str, omega: float) -> dict[str, Bound]:
    steps = Bound(n=1.5, logs=1)
    return {"baby-steps": steps, "giant-steps": steps, "product": Bound(n=(omega + 1) / 2), "newton": Bound(n=2)}


METHOD = Method(
    name="power-projection",
    title="Power projection",
    summary="It finds the traces of the powers of a multiplication matrix by baby steps and giant steps.",
    solve=solve,
    refusal=refusal,
    stages=stages,
    look=lambda matrix, task, products: not refusal(matrix),
)
