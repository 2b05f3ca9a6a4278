"""Exact polynomials of structured matrices, and experiments on the algorithms that compute them.

This module offers the public names of `algos` and `harness`, with `lab`, `theory` and `__version__`. Each loads
on first use.

>>> import charlab
>>> charlab.charpoly(charlab.toeplitz([2, 1])).coefficients
[3, -4, 1]
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from algos import *  # noqa: F403
    from algos import lab as lab
    from algos import theory as theory
    from harness import *  # noqa: F403

_PACKAGES = ("algos", "harness")
_MODULES = ("lab", "theory")


def _package(name: str) -> ModuleType:
    """Import one of our packages, unless a module of the user's has taken its name."""
    found = find_spec(name)
    if found and found.origin and Path(found.origin).resolve().parent != Path(__file__).resolve().parents[1] / name:
        raise ImportError(f"{found.origin} hides the package {name!r} of charlab; give it another name", name=name)
    return import_module(name)


def _public_names() -> list[str]:
    return [*(name for package in _PACKAGES for name in _package(package).__all__), *_MODULES]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("charlab")
    if name == "__all__":
        return _public_names()
    if name in _MODULES:
        return import_module(f"{_package('algos').__name__}.{name}")
    if not name.startswith("_"):
        for package in map(_package, _PACKAGES):
            if name in package.__all__:
                return getattr(package, name)
    raise AttributeError(f"module 'charlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_public_names(), "__version__"]
