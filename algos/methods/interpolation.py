"""The quadratic method that the paper sets out to beat: n + 1 structured determinants, and interpolation."""

import numpy as np

from algos import meter
from algos.fields import enlarge
from algos.kernels import Array, polynomials
from algos.methods import power_sums
from algos.methods.checks import answer_from_charpoly
from algos.methods.description import Bound, Method, Needs
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, scaled
from algos.structured.base import Structured
from algos.structured.schur import Pencil

# A point that is a root of a leading minor is passed over. About n of the q points are.
_POINTS_PER_VALUE = 3
_BATCH_WORDS = 1 << 21


def _values(matrix: Structured) -> tuple[Array, Array] | None:
    """Return n + 1 points x with the values of det(I - xA), or None if the field runs out of points."""
    field, pencil, wanted = matrix.field, Pencil(matrix), matrix.n + 1
    points, values, tried, follow = field.zeros(0), field.zeros(0), 0, meter.follower()
    while len(points) < wanted:
        batch = max(1, min(wanted - len(points), _BATCH_WORDS // (matrix.n * pencil.rank**2), field.order - tried))
        if tried + batch > field.order:
            return None
        candidates = np.arange(tried, tried + batch).astype(field.dtype)
        determinants, valid = pencil.determinants(field.negate(candidates))
        points, values = np.append(points, candidates[valid]), np.append(values, determinants[valid])
        tried += batch
        follow(len(points), wanted)
    return points, values


def solve(matrix: Structured, task: Task) -> Answer:
    order, found = _POINTS_PER_VALUE * (matrix.n + 1), None
    with meter.stage("determinants"):
        while found is None:
            field, embed, restrict = enlarge(matrix.field, order)
            found, order = _values(matrix.over(field, embed)), field.order + 1
    with meter.stage("interpolation"):
        meter.count(5 * (matrix.n + 1) * (matrix.n + 2) // 2)
        reversed_charpoly = field.zeros(matrix.n + 1)
        polynomials.interpolate(field.ring, reversed_charpoly, *found)
    return answer_from_charpoly(matrix.field, restrict(reversed_charpoly)[::-1], task)


def stages(structure: str, omega: float) -> dict[str, Bound]:
    return {
        "determinants": Bound(n=2, alpha=omega - 1 if structure == "toeplitz-like" else 2, logs=2),
        "interpolation": Bound(n=2),
        "invariant": Bound(n=1, logs=2),
    }


def work(problem: Problem, m: int) -> Work:
    """Return a rough estimate. `auto` comes here only over small extension fields, which must be enlarged."""
    return scaled(power_sums.work(problem, m), 100)


METHOD = Method(
    name="interpolation",
    title="Evaluation and interpolation",
    summary="It interpolates n + 1 structured determinants, which is the method that the paper sets out to beat.",
    solve=solve,
    stages=stages,
    logs=2,
    work=work,
    needs={"charpoly": Needs.NOTHING},
)
