"""Least squares with intervals: for slopes, with censored values, and for the root of a line."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from harness.analysis.series import CONFIDENCE

Vector = NDArray[Any]

_ONE_SIDED = 0.84


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def exp(self) -> "Interval":
        return Interval(
            *(float(np.exp(min(value, 700))) if np.isfinite(value) else float(np.exp(value)) for value in self)
        )

    def __str__(self) -> str:
        return f"{self.estimate:z.2f} ({self.low:z.2f} to {self.high:z.2f})"

    @property
    def ceiling(self) -> float:
        """Return the one-sided 95% limit. It lies at most this share of the way to `high`, whatever the freedom."""
        return self.estimate + _ONE_SIDED * (self.high - self.estimate)

    def columns(self, name: str) -> dict[str, float]:
        return {name: self.estimate, f"{name}_low": self.low, f"{name}_high": self.high}


def t_quantile(freedom: float, confidence: float = CONFIDENCE) -> float:
    return float(special.stdtrit(freedom, (1 + confidence) / 2)) if freedom > 0 else np.inf


def around(estimate: float, error: float, freedom: float, confidence: float = CONFIDENCE) -> Interval:
    margin = t_quantile(freedom, confidence) * error if freedom > 0 else np.inf
    return Interval(float(estimate), float(estimate - margin), float(estimate + margin))


def mean(values: Vector) -> Interval:
    count = len(values)
    return around(values.mean(), values.std(ddof=1) / np.sqrt(count) if count > 1 else np.inf, count - 1)


def difference(first: Vector, second: Vector) -> Interval:
    """Return Welch's interval for mean(first) - mean(second)."""
    gap = first.mean() - second.mean()
    if min(len(first), len(second)) < 2:
        return around(gap, np.inf, 0)
    parts = np.array([sample.var(ddof=1) / len(sample) for sample in (first, second)])
    spread = (parts**2 / [len(first) - 1, len(second) - 1]).sum()
    return around(gap, np.sqrt(parts.sum()), parts.sum() ** 2 / spread if spread else 1)


class Fit(NamedTuple):
    """A polynomial in x - centre, by ascending degree."""

    centre: float
    coefficients: Vector
    covariance: Vector
    freedom: int
    scatter: float

    def coefficient(self, degree: int, confidence: float = CONFIDENCE) -> Interval:
        error = np.sqrt(self.covariance[degree, degree])
        return around(self.coefficients[degree], error, self.freedom, confidence)

    def with_fewer_freedoms(self, spent: int) -> "Fit":
        """Allow for parameters that were fitted to the same data beforehand."""
        if not spent:
            return self
        inflation = self.freedom / (self.freedom - spent)
        return self._replace(
            covariance=self.covariance * inflation, freedom=self.freedom - spent, scatter=self.scatter * inflation**0.5
        )

    def root(self, degree: int = 0) -> Interval:
        """Return where the derivative of this order vanishes, if that is a line, with Fieller's interval."""
        scale = np.array([1, degree + 1])
        a, b = self.coefficients[degree : degree + 2] * scale
        covariance = self.covariance[degree : degree + 2, degree : degree + 2] * np.outer(scale, scale)
        estimate = self.centre - a / b if b else np.nan
        if self.freedom <= 0:
            return Interval(estimate, -np.inf, np.inf)
        (aa, ab), (_, bb) = np.outer([a, b], [a, b]) - t_quantile(self.freedom) ** 2 * covariance
        if bb <= 0:
            return Interval(estimate, -np.inf, np.inf)
        half = np.sqrt(max(ab * ab - aa * bb, 0))
        return Interval(estimate, self.centre + (-ab - half) / bb, self.centre + (-ab + half) / bb)


def _tobit(design: Vector, y: Vector, censored: Vector, start: Vector, scatter: float) -> tuple[Vector, float, Vector]:
    """Maximise the likelihood when some y are only lower bounds.

    Return the coefficients, sigma and their covariance.
    """
    # In Olsen's parameters (coefficients, 1) / sigma the likelihood is concave. Residuals keep them well scaled.
    rows, exact = np.column_stack([design, (design @ start - y) / scatter]), int((~censored).sum())

    def derivatives(point: Vector) -> tuple[float, Vector, Vector]:
        z, precision = rows @ point, max(point[-1], 1e-12)
        hazard = np.exp(stats.norm.logpdf(z) - special.log_ndtr(z))
        value = np.where(censored, -special.log_ndtr(z), z * z / 2).sum() - exact * np.log(precision)
        gradient = rows.T @ np.where(censored, -hazard, z)
        hessian = rows.T @ (rows * np.where(censored, hazard * (z + hazard), 1)[:, None])
        gradient[-1] -= exact / precision
        hessian[-1, -1] += exact / precision**2
        return value, gradient, hessian

    point = optimize.minimize(
        lambda x: derivatives(x)[:2],
        np.append(0 * start, 1),
        jac=True,
        hess=lambda x: derivatives(x)[2],
        method="trust-exact",
    ).x
    shift, sigma = point[:-1] / point[-1], scatter / point[-1]
    jacobian = sigma * np.column_stack([np.eye(len(start)), -shift])
    return start + scatter * shift, sigma, jacobian @ np.linalg.pinv(derivatives(point)[2]) @ jacobian.T


def fit(x: Vector, y: Vector, degree: int = 1, censored: Vector | None = None) -> Fit:
    """Fit a polynomial. That needs more than `degree` exact values at distinct x, and one more for an interval."""
    censored = np.zeros(len(x), bool) if censored is None else censored
    centre, count = float(x[~censored].mean()), int((~censored).sum())
    design, freedom = np.vander(x - centre, degree + 1, increasing=True), count - degree - 1
    inverse = np.linalg.inv(design[~censored].T @ design[~censored])
    coefficients = inverse @ design[~censored].T @ y[~censored]
    residuals = y - design @ coefficients
    scatter = float(np.sqrt((residuals[~censored] ** 2).sum() / max(freedom, 1)))
    # A lower bound far below the line says nothing.
    if not (residuals[censored] > -5 * scatter).any():
        return Fit(centre, coefficients, inverse * scatter**2, freedom, scatter)
    scale = max(scatter, residuals[censored].max(), 1e-6)
    coefficients, sigma, covariance = _tobit(design, y, censored, coefficients, scale)
    # The correction that makes this equal least squares when nothing is censored.
    inflation = count / max(freedom, 1)
    return Fit(centre, coefficients, covariance * inflation, freedom, sigma * np.sqrt(inflation))


def root_of_bent_line(x: Vector, y: Vector, bracket: tuple[float, float], noise: float, freedom: int) -> Interval:
    """Locate the root of a line that may bend once, at any place. The interval holds the roots that fit the data.

    `noise` is the standard error of each y, with so many degrees of freedom. Misfit beyond it widens the interval.
    """
    roots = np.linspace(*bracket, 201)[:, None, None]
    knots = np.linspace(x[1], x[-2], 25)[None, :, None]
    line, hinge = np.broadcast_arrays(x - roots, np.maximum(x - knots, 0) - np.maximum(roots - knots, 0))
    design = np.stack([line, hinge], axis=-1)
    gram = design.swapaxes(-1, -2) @ design + 1e-12 * np.eye(2)
    fitted = design @ np.linalg.solve(gram, (design.swapaxes(-1, -2) @ y)[..., None])
    bent = ((y - fitted[..., 0]) ** 2).sum(axis=-1).min(axis=1)
    straight = y @ y - (line[:, 0] @ y) ** 2 / (line[:, 0] ** 2).sum(axis=-1)
    margin = max(noise**2, bent.min() / max(len(x) - 3, 1)) * t_quantile(freedom) ** 2
    fitting, step = roots.ravel()[bent <= bent.min() + margin], (bracket[1] - bracket[0]) / 200
    # The straight line gives the steadier estimate, and is taken unless the data reject it.
    estimate = roots.ravel()[(straight if straight.min() <= bent.min() + margin else bent).argmin()]
    return Interval(float(estimate), max(fitting[0] - step, bracket[0]), min(fitting[-1] + step, bracket[1]))
