"""Sweeps of the methods in `algos` on Dask, and the statistics of their results.

The public interface is the names below. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "HarnessError": "errors",
    "best_block_sizes": "analysis.block_size",
    "block_size_exponents": "analysis.block_size",
    "claims": "analysis.claims",
    "compare": "analysis.timings",
    "crossovers": "analysis.crossovers",
    "exponents": "analysis.exponents",
    "failure_decay": "analysis.failures",
    "failure_rates": "analysis.failures",
    "fastest_methods": "analysis.timings",
    "load": "store.reading",
    "local_slopes": "analysis.exponents",
    "run": "sweep",
    "timings": "analysis.timings",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    return getattr(import_module(f"harness.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
