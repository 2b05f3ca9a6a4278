"""Whole methods: time, operations and memory."""

from functools import partial

import flint
import numpy as np
import scipy.sparse

import algos
from algos import lab
from harness.text import field_order
from harness.trial.families import FAMILIES

from . import common
from .common import FIELDS, PRIME, matrix, seconds, sized, tracked

# Sizes at which each method takes a fraction of a second on the slowest class and prime field.
_SIZES = dict.fromkeys(lab.METHODS, 512) | {"structured-inverse-dc": 128, "interpolation": 64, "flint": 256}
_LIKE = ("toeplitz-like 2", "toeplitz-like 8", "hankel-like 2", "hankel-like 8")
_SUB_QUADRATIC = ("structured-inverse", "generator-bsgs")


class Methods(common.Benchmark):
    params = (list(lab.METHODS), ["toeplitz", "hankel", "toeplitz+hankel"], list(FIELDS))
    param_names = ("method", "family", "field")

    def setup(self, method: str, family: str, field: str) -> None:
        self.matrix = matrix(family, FIELDS[field], sized(_SIZES[method] // (4 if field == "extension" else 1), 5))
        try:
            self.time_charpoly(method, family, field)
        except (algos.UnsupportedError, algos.NotGenericError) as error:
            raise NotImplementedError(error) from None  # asv's word for a case to skip

    def time_charpoly(self, method: str, family: str, field: str) -> None:
        algos.charpoly(lab.uncached(self.matrix), method, seed=1)


class Large(common.Benchmark):
    """A random Toeplitz matrix, at a size where the kernels outweigh the calls."""

    params = ([name for name in (*_SUB_QUADRATIC, "bsgs", "wiedemann", "block-wiedemann") if name in lab.METHODS],)
    param_names = ("method",)

    def setup(self, method: str) -> None:
        self.matrix = matrix("toeplitz", PRIME, sized(16384 if method in _SUB_QUADRATIC else 4096, 64))
        algos.charpoly(matrix("toeplitz", PRIME, sized(512, 8)), method, seed=1)

    def time_charpoly(self, method: str) -> None:
        algos.charpoly(lab.uncached(self.matrix), method, seed=1)

    def peakmem_charpoly(self, method: str) -> None:
        self.time_charpoly(method)

    @tracked("modular multiplications")
    def track_operations(self, method: str) -> float:
        with lab.measure() as meter:
            self.time_charpoly(method)
        return sum(meter.operations.values())


class Automatic(common.Benchmark):
    """`auto` on random matrices of each class. `make bench-compare` gives its time as a share of another commit's."""

    params = (
        ["toeplitz", "hankel", "toeplitz+hankel", *_LIKE],
        [256, 1000, 4096, 16384, 24000, 65536],
    )
    param_names = ("family", "n")
    timeout = 3600
    rounds = 1
    repeat = (1, 20, 2.0)

    def setup(self, family: str, n: int) -> None:
        name, _, alpha = family.partition(" ")
        self.matrix = matrix(name, PRIME, sized(n, 36 + n % 7), int(alpha or 2))
        for method in {*_SUB_QUADRATIC, "bsgs", "dense-krylov"} & {*lab.METHODS}:
            algos.charpoly(matrix("toeplitz", PRIME, sized(1200, 4)), method, seed=1)

    def time_charpoly(self, family: str, n: int) -> None:
        algos.charpoly(lab.uncached(self.matrix), seed=1)


def _ordinary(name: str, n: int) -> algos.Matrix:
    rng, steps = np.random.default_rng(1), np.arange(n)
    if name == "all-ones":
        return algos.toeplitz(np.ones(n, int), field=PRIME)
    if name == "i+j":
        return algos.hankel(steps, steps + n - 1, field=PRIME)
    if name == "exchange":
        return algos.hankel(steps == n - 1, field=PRIME)
    if name == "path-laplacian":
        diagonals = [-1, np.r_[1, np.full(n - 2, 2), 1], -1]
        return algos.from_dense(scipy.sparse.diags_array(diagonals, offsets=[-1, 0, 1], shape=(n, n), dtype=int), PRIME)
    if name == "multiplication":
        g, f = rng.integers(0, PRIME, (2, n))
        return algos.multiplication_matrix(g, np.append(f, 1), field=PRIME)
    return matrix(name, PRIME, n)


class Ordinary(common.Benchmark):
    """`auto` on the matrices that people bring, against a random Toeplitz matrix in the same run."""

    params = ([*FAMILIES, "all-ones", "i+j", "exchange", "path-laplacian", "multiplication"],)
    param_names = ("matrix",)

    def setup(self, name: str) -> None:
        if not hasattr(algos, "multiplication_matrix") and name not in FAMILIES:
            raise NotImplementedError("an older commit cannot build this")
        self.matrices = [_ordinary(each, sized(32768, 40)) for each in (name, "toeplitz")]
        for each in (name, "toeplitz"):
            algos.charpoly(_ordinary(each, sized(2048, 4)), seed=1)

    @tracked("ratio")
    def track_over_random_toeplitz(self, name: str) -> float:
        own, usual = (seconds(partial(algos.charpoly, lab.uncached(each), seed=1)) for each in self.matrices)
        return own / usual


class Fields(common.Benchmark):
    """`auto` on a random Toeplitz matrix in each field, against the same modulo 998244353 in the same run."""

    params = (["2^31-2^27+1", "10^9+7", "2^31-1", "2^32-5", "2^61-1", "2^64-2^32+1", "2^255-19", "2", "2^8"],)
    param_names = ("field",)
    timeout = 600

    def setup(self, field: str) -> None:
        orders = field_order(field), PRIME
        try:
            self.matrices = [matrix("toeplitz", order, sized(16384, 4)) for order in orders]
        except ValueError as error:
            raise NotImplementedError("an older commit has no such field") from error
        for order in orders:
            algos.charpoly(matrix("toeplitz", order, sized(3000, 1)), seed=1)

    @tracked("ratio")
    def track_over_the_usual_prime(self, field: str) -> float:
        own, usual = (
            seconds(partial(_fresh_charpoly, each), count) for each, count in zip(self.matrices, (2, 5), strict=True)
        )
        return own / usual


def _fresh_charpoly(given: algos.Matrix, method: str = "auto") -> None:
    algos.charpoly(lab.uncached(given), method, seed=1)


def _seconds_per_operation(given: algos.Matrix, method: str, repeats: int) -> float:
    with lab.measure() as meter:
        spent = seconds(partial(_fresh_charpoly, given, method), repeats)
    return spent * sized(repeats, 1) / sum(meter.operations.values())


class Baselines(common.Benchmark):
    """The time of one operation in each structured baseline, over that in Wiedemann's method on a Toeplitz matrix.

    That method spends its time in one long call of a kernel, so the ratio shows the overhead of the others.
    """

    params = (
        ["wiedemann", "block-wiedemann", "power-sums", "interpolation"],
        ["toeplitz", "hankel", "toeplitz+hankel", "toeplitz-like", "hankel-like", "toeplitz+hankel-like"],
        [1024, 4096],
    )
    param_names = ("method", "family", "n")
    timeout = 600

    def setup(self, method: str, family: str, n: int) -> None:
        if method == "interpolation" and n > 1024:
            raise NotImplementedError("this would take minutes")
        self.matrices = [matrix(each, PRIME, sized(n, 6)) for each in (family, "toeplitz")]
        for each in (method, "wiedemann"):
            _fresh_charpoly(matrix(family, PRIME, sized(200, 2)), each)

    @tracked("ratio")
    def track_time_per_operation(self, method: str, family: str, n: int) -> float:
        own = _seconds_per_operation(self.matrices[0], method, 1 if method == "interpolation" else 3)
        return own / _seconds_per_operation(self.matrices[1], "wiedemann", 5)


class Ratios(common.Benchmark):
    @tracked("ratio")
    def track_integers_over_flint(self) -> float:
        column, row = np.random.default_rng(1).integers(-9, 10, (2, sized(512, 8)))
        toeplitz = algos.toeplitz(column, [column[0], *row[1:]])
        dense = flint.fmpz_mat(toeplitz.to_dense().tolist())
        return seconds(lambda: algos.charpoly(toeplitz, seed=1), 3) / seconds(dense.charpoly)

    @tracked("ratio")
    def track_counted_over_uncounted(self) -> float:
        toeplitz = matrix("toeplitz", PRIME, sized(1024, 64))

        def uncounted() -> None:
            algos.charpoly(lab.uncached(toeplitz), "structured-inverse", seed=1)

        def counted() -> None:
            with lab.measure():
                uncounted()

        return float(np.median([seconds(counted) / seconds(uncounted) for _ in range(sized(300, 1))]))
