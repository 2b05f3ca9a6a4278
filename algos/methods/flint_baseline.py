"""FLINT's dense routines, through python-flint."""

import flint
import numpy as np

from algos import meter
from algos.errors import UnsupportedError
from algos.methods.dense import entries
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    field = matrix.field
    if field.degree > 1:
        raise UnsupportedError(f"flint has no matrices over the extension field {field}")
    with meter.stage("expansion"):
        dense = flint.nmod_mat(matrix.n, matrix.n, entries(matrix).ravel().tolist(), field.order)
    with meter.stage("elimination"):
        polynomial = dense.charpoly() if task.target == "charpoly" else dense.minpoly()
    return Answer(np.array([int(coefficient) for coefficient in polynomial.coeffs()], field.dtype))
