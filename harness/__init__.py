"""Sweeps of the methods in `algos` on Dask, and the statistics of their results.

The public interface is the names below. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.analysis.block_size import best_block_sizes, block_size_exponents
    from harness.analysis.claims import claims
    from harness.analysis.crossovers import crossovers
    from harness.analysis.decay import failure_decay
    from harness.analysis.exponents import exponents, local_slopes
    from harness.analysis.failures import failure_rates
    from harness.analysis.timings import compare, timings
    from harness.analysis.winners import fastest_methods
    from harness.errors import HarnessError
    from harness.store.reading import load
    from harness.sweep import run

_HOMES = {
    "HarnessError": "errors",
    "best_block_sizes": "analysis.block_size",
    "block_size_exponents": "analysis.block_size",
    "claims": "analysis.claims",
    "compare": "analysis.timings",
    "crossovers": "analysis.crossovers",
    "exponents": "analysis.exponents",
    "failure_decay": "analysis.decay",
    "failure_rates": "analysis.failures",
    "fastest_methods": "analysis.winners",
    "load": "store.reading",
    "local_slopes": "analysis.exponents",
    "run": "sweep",
    "timings": "analysis.timings",
}
__all__ = [
    "HarnessError",
    "best_block_sizes",
    "block_size_exponents",
    "claims",
    "compare",
    "crossovers",
    "exponents",
    "failure_decay",
    "failure_rates",
    "fastest_methods",
    "load",
    "local_slopes",
    "run",
    "timings",
]

# Without this check, a user's own algos.py would show as a missing name deep inside this package.
_algos = find_spec("algos")
if _algos and _algos.origin and Path(_algos.origin).resolve().parent != Path(__file__).resolve().parents[1] / "algos":
    raise ImportError(f"{_algos.origin} hides the package 'algos' of charlab; give it another name", name="algos")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    return getattr(import_module(f"harness.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
