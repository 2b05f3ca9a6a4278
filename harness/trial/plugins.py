"""Calling a user's `module:function`, with just the arguments that it names."""

import inspect
import pickle
import sys
from collections.abc import Callable, Collection
from functools import cache
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

METHOD_ARGUMENTS = ("m", "seed", "threads", "field", "target")
FAMILY_ARGUMENTS = ("n", "alpha", "m", "field", "rng", "seed")
# A function of a script or a notebook has no module that a worker could import, so it travels pickled.
SESSION = "__main__"


def is_plugin(name: str) -> bool:
    return ":" in name


class Plugin(NamedTuple):
    function: Callable[..., Any]
    parameters: Collection[str]
    takes_any: bool

    @property
    def expected_exponent(self) -> float | None:
        declared = getattr(self.function, "expected_exponent", None)
        if declared is not None and not (isinstance(declared, Real) and 0 < float(declared) < 10):
            raise TypeError(f"expected_exponent must be a number between 0 and 10, not {declared!r:.60}")
        return None if declared is None else float(declared)

    def call(self, /, *positional: Any, **offered: Any) -> Any:
        wanted = {name: value for name, value in offered.items() if self.takes_any or name in self.parameters}
        return self.function(*positional, **wanted)


def is_data(path: str) -> bool:
    """Tell whether a file of the user's travels as base64, and not as source text."""
    return not path.endswith(".py")


def pickle_file(name: str) -> str:
    return f"{name.replace(':', '.')}.pickle"


@cache
def load(name: str) -> Plugin:
    module, attribute = name.split(":")
    if module == SESSION:
        # The folder of the user's code is first on the child's path.
        function = pickle.loads(Path(sys.path[0], pickle_file(name)).read_bytes())
    else:
        function = getattr(import_module(module), attribute)
    parameters = inspect.signature(function).parameters
    return Plugin(function, parameters, any(p.kind is p.VAR_KEYWORD for p in parameters.values()))
