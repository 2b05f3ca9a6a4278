"""The numbers of steps of `generator-bsgs`, and the work and the memory that they take."""

from collections.abc import Iterator
from functools import lru_cache
from math import log2

from algos.methods import reconstruction
from algos.methods.work import Problem, Work, products, scaled
from algos.structured import lags
from algos.structured.blocked import CALL_COST, TRANSFORM_COST, Blocking, cheapest_blocking
from algos.structured.generator_steps import LAG_BATCH, Steps

_BABY_STEPS = (2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 56, 64, 80, 96, 128, 160, 192, 256)
# The steps may always take this much memory. Beyond it, they take no more than the basis will need anyway.
_FREELY_USED_BYTES = 1 << 29
# To compare plans before any price is known, each kind of work counts as so many multiply-adds.
_WEIGHTS = {
    "plain-calls": CALL_COST / 4, "plain-products": 2.5, "blocked-calls": CALL_COST, "blocked-products": 1,
    "preparation-calls": CALL_COST / 4, "preparation-products": 1.5,
    "step-calls": CALL_COST, "step-products": 1, "step-words": 0,
    "lag-calls": CALL_COST / 2, "lag-products": 1, "lag-transforms": 2 * TRANSFORM_COST,
    "recovery-calls": CALL_COST, "recovery-entries": 10 * TRANSFORM_COST, "recovery-products": 4,
}  # fmt: skip


def width(problem: Problem) -> int:
    return problem.commutator_rank or 2


def blocks(problem: Problem, m: int) -> int:
    """Return mu, such that the block size is the multiple of the generators' width nearest to m."""
    return max(1, round(m / width(problem)))


def _power(problem: Problem, steps: Steps) -> tuple[int, Blocking]:
    """Return the rank of A^r and its blocking."""
    is_even_power_of_hankel = problem.operator == "U" and len(problem.summands) == 1 and steps.baby % 2 == 0
    rank = width(problem) * steps.baby // (2 if is_even_power_of_hankel else 1) + 1
    operator = "Z" if is_even_power_of_hankel else problem.operator
    return rank, cheapest_blocking(problem.n, rank, width(problem) * steps.giant, operator)


def work(problem: Problem, lag_count: int, steps: Steps) -> Work:
    n, a, r, (_, blocking) = problem.n, width(problem), steps.baby, _power(problem, steps)
    sides, passes, seen = (
        2 if steps.kept or not problem.symmetric else 1,
        2 if steps.kept else 1,
        steps.giant + steps.kept,
    )
    entries = (r * seen + 12 * r + 5 * r * steps.kept) * lag_count * a * a
    own: Work = {
        "power": {"preparation-calls": 8 + n / blocking.block, "preparation-products": blocking.preparation},
        "giant-steps": {
            "step-calls": steps.giant - 1,
            "step-products": (steps.giant - 1) * a * blocking.each_vector,
            "step-words": (steps.giant - 1) * blocking.words,
        },
        "lags": {
            "lag-calls": passes + seen * min(a / LAG_BATCH, 1),
            "lag-products": seen * r * a * a * lags.cheapest(n, problem.operator, lag_count)[0],
            "lag-transforms": (passes * r + seen) * a * n,
        },
        "recovery": {
            "recovery-calls": log2(r) + 2 * passes,
            "recovery-entries": entries,
            "recovery-products": entries * a,
        },
    }
    vectors = r * (sides * a + (0 if problem.symmetric else 1))
    return {"baby-steps": products(problem, sides * r, vectors), **scaled(own, problem.channels)}


def memory(problem: Problem, steps: Steps) -> float:
    """Return the peak bytes, which come while A^r is prepared or at the last giant step."""
    vector, (rank, blocking) = problem.n * problem.word_bytes, _power(problem, steps)
    spectra = 4 * problem.channels * (blocking.words + 1.3 * problem.n * width(problem) * steps.baby)
    return spectra + vector * max(3 * rank + problem.n / blocking.block, width(problem) * steps.kept + 4 * LAG_BATCH)


def _candidates(problem: Problem, terms: int, r: int) -> Iterator[Steps]:
    giants = -(-terms // r)
    yield Steps(r, giants)
    if problem.symmetric and problem.commutator_rank:
        # Each giant step that is kept saves one. Memory may allow fewer than half of them.
        for saved in {(giants - 1) * eighths // 8 for eighths in (2, 3, 4)} - {0}:
            yield Steps(r, giants - saved, saved + 1)


@lru_cache(maxsize=1024)
def cheapest_steps(problem: Problem, mu: int, terms: int, r: int | None = None) -> Steps:
    """Return the steps with the least work among those that fit the memory, or else the leanest."""
    budget = min(problem.memory, max(_FREELY_USED_BYTES, reconstruction.memory(problem, mu * width(problem))))

    def cost(steps: Steps) -> tuple[float, float]:
        stages = work(problem, 2 * mu - 1, steps).values()
        total = sum(_WEIGHTS[name] * amount for amounts in stages for name, amount in amounts.items())
        return max(memory(problem, steps) - budget, 0), total

    babies = [r] if r else [baby for baby in _BABY_STEPS if baby == 2 or terms / 64 <= baby * baby <= 4 * terms]
    return min((steps for baby in babies for steps in _candidates(problem, terms, baby)), key=cost)
