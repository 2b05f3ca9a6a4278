"""Functions of a script or a notebook, which no worker can import."""

import hashlib
import io
import sys
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from harness.errors import HarnessError
from harness.trial.plugins import SESSION


class Pickled(NamedTuple):
    data: bytes
    version: str
    # The function refers to these modules.
    modules: set[str]


class _Describer(cloudpickle.Pickler):
    """Writes what a function does, without the line numbers and class identities that differ between sessions."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.modules: set[str] = set()

    def persistent_id(self, value: Any) -> Any:
        """Write strings and sets of them by value, since their sharing and their order vary."""
        if isinstance(value, set | frozenset):
            return repr(sorted(map(repr, value))).encode()
        return value.encode(errors="replace") if type(value) is str else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return tuple, ((value.co_code, value.co_consts, value.co_names, value.co_varnames),)
        if isinstance(value, ModuleType | FunctionType | type):
            self.modules.add(value.__name__ if isinstance(value, ModuleType) else value.__module__ or SESSION)
        if isinstance(value, type) and value.__module__ == SESSION:
            ignored = ("__dict__", "__weakref__", "_abc_impl", "__firstlineno__", "__slotnames__")
            members = [item for item in vars(value).items() if item[0] not in ignored]
            return list, (), None, iter([value.__name__, value.__bases__, *members])
        return super().reducer_override(value)


def pickled(name: str, function: Callable[..., Any]) -> Pickled:
    describer = _Describer(stream := io.BytesIO())
    try:
        describer.dump(function)
        data = cloudpickle.dumps(function)
    except Exception as error:
        raise HarnessError(f"{name} cannot be sent to the workers: {error}") from None
    return Pickled(data, hashlib.sha256(stream.getvalue()).hexdigest(), describer.modules)


def name_of(function: Callable[..., Any]) -> str:
    """Return `module:function`. What its module does not hold under its own name counts as part of the session."""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__).strip("<>")
    module = sys.modules.get(getattr(function, "__module__", SESSION))
    is_importable = getattr(module, name, None) is function and getattr(module, "__file__", None)
    return f"{function.__module__ if is_importable else SESSION}:{name}"
