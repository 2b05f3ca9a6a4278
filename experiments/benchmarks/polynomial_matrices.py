"""The two stages that every block method ends with."""

import numpy as np

from algos.fields import finite_field
from algos.polymat.approximant import approximant_basis
from algos.polymat.determinant import determinant

from . import common
from .common import FIELDS, sized


class PolynomialMatrices(common.Benchmark):
    params = (list(FIELDS), [4, 32])
    param_names = ("field", "m")

    def setup(self, field: str, m: int) -> None:
        self.field, degree = finite_field(FIELDS[field]), sized(512 if field == "extension" else 4096, 32) // m
        self.series = self.field.random(np.random.default_rng(1), 2 * m, m, 2 * degree)
        self.square = self.series[:m, :, : degree + 1].copy()
        self.time_approximant_basis(field, m)
        self.time_determinant(field, m)

    def time_approximant_basis(self, field: str, m: int) -> None:
        approximant_basis(self.field, self.series, self.series.shape[-1], np.zeros(2 * m, int))

    def time_determinant(self, field: str, m: int) -> None:
        determinant(self.field, self.square)
