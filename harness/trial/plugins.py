"""Calling a user's `module:function`, with just the arguments that it names."""

import inspect
from collections.abc import Callable, Collection
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

METHOD_ARGUMENTS = ("m", "seed", "threads", "field", "target")
FAMILY_ARGUMENTS = ("n", "alpha", "m", "field", "rng", "seed")


def is_plugin(name: str) -> bool:
    return ":" in name


class Plugin(NamedTuple):
    function: Callable[..., Any]
    parameters: Collection[str]
    takes_any: bool

    def call(self, *positional: Any, **offered: Any) -> Any:
        wanted = {name: value for name, value in offered.items() if self.takes_any or name in self.parameters}
        return self.function(*positional, **wanted)


@cache
def load(name: str) -> Plugin:
    module, attribute = name.split(":")
    function = getattr(import_module(module), attribute)
    parameters = inspect.signature(function).parameters
    return Plugin(function, parameters, any(p.kind is p.VAR_KEYWORD for p in parameters.values()))
