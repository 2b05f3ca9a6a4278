"""Finding the modules that an experiment names, so that they can travel to workers. Nothing here runs them."""

import ast
import site
import sys
from collections.abc import Iterable, Iterator
from importlib.util import decode_source, find_spec
from pathlib import Path

from harness.errors import HarnessError, unknown
from harness.trial.plugins import FAMILY_ARGUMENTS, METHOD_ARGUMENTS

MAX_BYTES = 4 << 20
_OWN_PACKAGES = ("algos", "harness", "charlab")

# This maps relative paths to source text.
Sources = dict[str, str]


def _roots(beside: Path) -> list[Path]:
    """Return the folders where the user's own modules may be. Installed packages are expected on the workers."""
    installed = (sys.prefix, sys.base_prefix, site.getusersitepackages())
    own = (Path(entry).resolve() for entry in sys.path)
    return [beside, *(root for root in own if not any(root.is_relative_to(Path(x).resolve()) for x in installed))]


def _files(roots: list[Path], top: str) -> Iterator[tuple[str, Path]]:
    if top in (*_OWN_PACKAGES, *sys.stdlib_module_names):
        return
    for root in roots:
        is_package = (root / top / "__init__.py").is_file()
        paths = sorted((root / top).rglob("*.py")) if is_package else [root / f"{top}.py"]
        if paths[0].is_file():
            yield from ((path.relative_to(root).as_posix(), path) for path in paths)
            return


def _imports(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module


def collect(names: Iterable[str], beside: Path) -> Sources:
    """Return the named modules, and those of the user's that they import."""
    waiting, seen, roots, size = [name.split(":")[0] for name in names], set(), _roots(beside), 0
    sources: Sources = {}
    while waiting:
        top = waiting.pop().split(".")[0]
        if top in seen:
            continue
        for relative, path in _files(roots, top):
            if (size := size + path.stat().st_size) > MAX_BYTES:
                raise HarnessError(f"the modules to send pass {MAX_BYTES >> 20} MiB; install {top} on the workers")
            try:
                sources[relative] = decode_source(path.read_bytes())
                waiting += _imports(ast.parse(sources[relative], relative))
            except (SyntaxError, ValueError, OSError, RecursionError) as error:
                raise HarnessError(f"cannot read {path} as Python: {error}") from None
        seen.add(top)
    return sources


def _module(name: str, sources: Sources) -> ast.Module | None:
    path = name.split(":")[0].replace(".", "/")
    source = sources.get(f"{path}.py", sources.get(f"{path}/__init__.py"))
    return None if source is None else ast.parse(source)


def _arguments(name: str, sources: Sources) -> ast.arguments | None:
    """Return the function's arguments, or None if the source does not show them."""
    tree = _module(name, sources)
    for node in reversed(tree.body) if tree else ():
        if isinstance(node, ast.FunctionDef) and node.name == name.split(":")[1]:
            return node.args
    return None


def takes(name: str, parameter: str, sources: Sources) -> bool:
    arguments = _arguments(name, sources)
    return arguments is None or any(a.arg == parameter for a in (*arguments.args, *arguments.kwonlyargs))


def check(name: str, sources: Sources, *, is_method: bool) -> None:
    module, function = name.split(":")
    tree = _module(name, sources)
    if tree is None:
        top = module.split(".")[0]
        if top in _OWN_PACKAGES:
            raise HarnessError(f"{name}: {top} is the name of a package of charlab; give your module another name")
        if any(path.split("/")[0].removesuffix(".py") == top for path in sources) or not find_spec(top):
            raise HarnessError(f"{name}: there is no {module}.py beside the file, and no such module is installed")
        return
    defined = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    bound = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    bound |= {node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias)}
    if not {function, "*"} & (defined | bound):
        raise HarnessError(f"{name}: {unknown('function', function, sorted(defined))}")
    if arguments := _arguments(name, sources):
        positional = [*arguments.posonlyargs, *arguments.args]
        required = positional[1 if is_method else 0 : len(positional) - len(arguments.defaults)]
        offered = METHOD_ARGUMENTS if is_method else FAMILY_ARGUMENTS
        if missing := [argument.arg for argument in required if argument.arg not in offered]:
            raise HarnessError(f"{name}: {unknown('parameter', missing[0], offered)}")
