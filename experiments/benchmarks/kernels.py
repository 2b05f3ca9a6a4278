"""The kernels, through the field interface, and their distance from the machine's peak."""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from algos import lab
from algos.fields import finite_field, transform

from . import common
from .common import PRIME, seconds, sized, tracked


def _call(kernel: str) -> Callable[[], Any]:
    field, rng = finite_field(PRIME), np.random.default_rng(1)
    if kernel in ("matrix-product", "elimination"):
        square = field.random(rng, sized(512, 32), sized(512, 32))
        return lambda: field.matmul(square, square) if kernel == "matrix-product" else field.determinant(square)
    if kernel == "pointwise-product":
        plan = transform(field, 128, 1)
        spectrum = plan.evaluate(field.random(rng, sized(64, 4), sized(64, 4), 64))
        return lambda: plan.multiply(spectrum, spectrum)
    points = 256 if kernel == "short-transform" else sized(2**17, 2**10)
    plan, rows = transform(field, points, 1), field.random(rng, sized(2**19, 2**10) // points, points // 2)
    if kernel == "toeplitz-product":
        window = plan.window(field.random(rng, points), points)
        return lambda: plan.convolve(rows, window, points // 2)
    return lambda: plan.evaluate(rows)


class Kernels(common.Benchmark):
    params = (
        ["short-transform", "long-transform", "toeplitz-product", "pointwise-product", "matrix-product", "elimination"],
    )
    param_names = ("kernel",)

    def setup(self, kernel: str) -> None:
        self.call = _call(kernel)
        self.call()

    def time_call(self, kernel: str) -> None:
        self.call()

    @tracked("times the peak")
    def track_distance_from_peak(self, kernel: str) -> float:
        """Return the time of a modular multiplication, over that of a multiply-add of doubles in BLAS on one thread."""
        with lab.measure() as meter:
            self.call()
        doubles = np.ones((sized(768, 32), sized(768, 32)))
        with threadpool_limits(1):
            peak = seconds(lambda: doubles @ doubles, 20) / len(doubles) ** 3
        return seconds(self.call, 40) / sum(meter.operations.values()) / peak
