"""The methods by name, and the one way to run them."""

from dataclasses import replace
from difflib import get_close_matches
from importlib import import_module

from algos.errors import InputError, UnsupportedError
from algos.methods import auto, tuning, work
from algos.methods.description import Method
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.block_matrices import Reordered
from algos.structured.detect import Dense, structured

# A new method is one line here. They are named, and not imported, so that no method's code depends on another's.
_MODULES = (
    "bsgs",
    "structured_inverse",
    "structured_inverse_dc",
    "wiedemann",
    "block_wiedemann",
    "interpolation",
    "power_sums",
    "dense_hessenberg",
    "dense_krylov",
    "flint",
    "generator_bsgs",
    "linbox",
    "pari",
    # `auto` looks for these special kinds of matrices in this order.
    "components",
    "transfer_matrices",
    "few_eigenvalues",
    "power_projection",
)

_NAMED: list[Method] = [import_module(f"algos.methods.{module}").METHOD for module in _MODULES]
AUTOMATIC = auto.choosing_among(_NAMED)
METHODS = {method.name: method for method in (AUTOMATIC, *_NAMED)}


def find(name: object) -> Method:
    """Return the method of this name, which may have any letter case and underscores for hyphens."""
    normal = str(name).strip().lower().replace("_", "-")
    if normal not in METHODS:
        hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(normal, METHODS, 1))
        raise InputError(f"there is no method {name!r}.{hint} The methods are {', '.join(METHODS)}")
    return METHODS[normal]


def run(method: Method, matrix: Structured | Dense, task: Task) -> Answer:
    """Run the method over a finite field, with the fastest block size unless the task gives one."""
    assert method.solve is not None
    task = replace(task, solve_part=AUTOMATIC.solve)
    if not method.takes_dense or isinstance(matrix, Reordered):
        matrix = structured(matrix)
    if reason := method.refusal(matrix):
        raise UnsupportedError(reason)
    if "m" in method.options and method.work:
        problem = work.describe(structured(matrix))
        task = replace(task, m=tuning.choose([method], problem, task.m)[1], problem=problem)
    return method.solve(matrix, task)
