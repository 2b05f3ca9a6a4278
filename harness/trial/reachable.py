"""The source text that some definitions of `algos` and `harness` can reach, found without running anything.

The unit is a top-level definition, so a class counts whole. A local name that hides a global one can only add too
much. Comments, docstrings and layout are left out.
"""

import ast
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
_PACKAGES = ("algos", "harness")
# These stand for all methods. A trial measures one of them, which the caller names itself.
_NOT_FOLLOWED = {("algos.methods.registry", "METHODS"), ("algos.methods.registry", "AUTOMATIC")}
# These arguments of a `Method` say what it is and what it should cost. They cannot change a measurement.
_DESCRIPTIVE = {"title", "summary", "paper", "stages", "logs", "leading_stage", "failure_bounds", "oracle_limit"}
# This name holds the statements of a module that define nothing, which count with any of its definitions.
_LOOSE = ""

# A definition is given by a module and a name that it defines.
Definition = tuple[str, str]


class _Module(NamedTuple):
    definitions: dict[str, list[ast.stmt]]
    imports: dict[str, str]


def _is_description(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and _dotted(node.func).rpartition(".")[2] == "Method"


def without_prose(source: str) -> ast.Module:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = [s for s in node.body if not (isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant))]
        elif isinstance(node, ast.Call) and _is_description(node):
            node.keywords = [keyword for keyword in node.keywords if keyword.arg not in _DESCRIPTIVE]
    return tree


def _dotted(node: ast.AST) -> str:
    """Return a name such as "a.b.c", or an empty string for any other expression."""
    if isinstance(node, ast.Attribute):
        owner = _dotted(node.value)
        return f"{owner}.{node.attr}" if owner else ""
    return node.id if isinstance(node, ast.Name) else ""


def _names_used(node: ast.AST) -> Iterator[str]:
    if name := _dotted(node):
        yield name
    else:
        for child in ast.iter_child_nodes(node):
            yield from _names_used(child)


def _names_defined(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        return [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]
    return [] if isinstance(statement, ast.Import | ast.ImportFrom) else [_LOOSE]


@cache
def _module(name: str) -> _Module | None:
    base = ROOT.joinpath(*name.split("."))
    paths = [path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()]
    if name.split(".")[0] not in _PACKAGES or not paths:
        return None
    tree, module = without_prose(paths[0].read_text(encoding="utf-8")), _Module({_LOOSE: []}, {})
    for statement in tree.body:
        for defined in _names_defined(statement):
            module.definitions.setdefault(defined, []).append(statement)
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            module.imports.update({alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names})
        elif isinstance(node, ast.Import):
            module.imports.update({alias.asname or alias.name: alias.name for alias in node.names})
    return module


def _resolve(owner: str, path: list[str]) -> Iterator[Definition]:
    """Yield what a dotted name means in a module. A name from another library is yielded as it is."""
    module = _module(owner)
    if module is None:
        yield owner, ".".join(path)
    elif not path:
        yield from ((owner, name) for name in module.definitions)
    elif path[0] in module.definitions:
        yield owner, path[0]
    elif _module(f"{owner}.{path[0]}"):
        yield from _resolve(f"{owner}.{path[0]}", path[1:])
    elif path[0] in module.imports:
        top, *rest = module.imports[path[0]].split(".")
        yield from _resolve(top, [*rest, *path[1:]])


@cache
def _text_and_uses(definition: Definition) -> tuple[str, frozenset[Definition]]:
    owner, name = definition
    module = _module(owner)
    if module is None or definition in _NOT_FOLLOWED:
        return "", frozenset()
    statements = module.definitions[name]
    names = {used for statement in statements for used in _names_used(statement)}
    uses = {found for used in names for found in _resolve(owner, used.split("."))}
    return "\n".join(map(ast.unparse, statements)), frozenset({(owner, _LOOSE), *uses})


def descriptions_in(owner: str) -> list[Definition]:
    """Return the definitions of a module that build a `Method`."""
    module = _module(owner)
    return [
        (owner, name)
        for name, statements in (module.definitions.items() if module else ())
        if any(_is_description(node) for statement in statements for node in ast.walk(statement))
    ]


def source_text(roots: Iterable[Definition]) -> dict[Definition, str]:
    """Return the text of the roots, and of every definition that they can reach."""
    found, waiting = {}, list(roots)
    while waiting:
        if (definition := waiting.pop()) not in found:
            found[definition], uses = _text_and_uses(definition)
            waiting += uses
    return found
