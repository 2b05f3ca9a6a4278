"""The paper's second algorithm (Algorithms 2 and 3): the m x m corner of (I - xA)^-1 from its generators.

Two methods run it. They differ only in how they find those generators.
"""

from collections.abc import Callable

from algos import meter
from algos.methods import reconstruction
from algos.methods.description import Bound
from algos.methods.reconstruction import ProjectedSeries, reconstruct, series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work
from algos.polymat.arithmetic import resize
from algos.structured import resolvent
from algos.structured.base import Structured

PAPER_NAME = "Algorithms 2 and 3"


def solve(matrix: Structured, task: Task, invert: Callable[[Structured, int, int], resolvent.Cropped]) -> Answer:
    def expand(terms: int) -> ProjectedSeries:
        cropped = invert(matrix, task.block_size, terms)
        with meter.stage("corner"):
            corner = resolvent.corner(matrix.field, matrix.operator, cropped, task.block_size)
        return ProjectedSeries(corner, lambda: resize(matrix.field.identity(task.block_size), matrix.n))

    return reconstruct(matrix, task, expand)


def stages(structure: str, omega: float, *, inversion_logs: int) -> dict[str, Bound]:
    return {
        "sequence": Bound(n=2, alpha=omega - 1 if structure == "toeplitz-like" else 2, m=-1, logs=inversion_logs),
        "corner": Bound(n=1, alpha=1, m=1, logs=1),
        **reconstruction.stages(omega),
    }


def block_growth(structure: str, omega: float, large_alpha: bool) -> tuple[float, float]:
    if structure == "toeplitz-like":
        return (1 / 2, (omega - 2) / 2) if large_alpha else (1 / omega, (omega - 1) / omega)
    return (1 / 2, 1 / 2) if large_alpha else (1 / omega, 2 / omega)


def work_after_inversion(problem: Problem, m: int) -> Work:
    rows = m if problem.operator == "Z" else 2 * m
    entries = series_terms(problem.n, m) * rows * m * problem.channels
    return {"corner": {"corner-columns": m, "corner-entries": entries}, **reconstruction.work(problem, m)}
