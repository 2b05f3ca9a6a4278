"""The user's own methods and families: what they take, and the version of their code."""

import ast
import base64
import inspect
import sys
from collections.abc import Callable, Collection, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from harness.errors import HarnessError, unknown
from harness.experiment import session_code, user_files
from harness.experiment.user_files import OWN_PACKAGES, Sources
from harness.trial.plugins import SESSION, is_data, pickle_file
from harness.trial.spec import digest

# With these, code can reach a function without naming it.
_LOOKUPS = {"globals", "eval", "exec", "getattr", "vars", "modules"}


class Function(NamedTuple):
    # Runs of the first release have no version.
    version: str | None
    # This is None if they are not known. It ends in "**" if the function takes any keyword.
    parameters: list[str] | None

    def takes(self, parameter: str) -> bool:
        return self.parameters is None or parameter in self.parameters

    def accepts(self, parameter: str) -> bool:
        return self.takes(parameter) or self.takes("**")


def _tree(name: str, sources: Sources) -> tuple[str, ast.Module] | None:
    stem = name.split(":")[0].replace(".", "/")
    return next(
        ((path, ast.parse(sources[path])) for path in (f"{stem}.py", f"{stem}/__init__.py") if path in sources), None
    )


class _Signature(NamedTuple):
    # These are all the parameters, and those with no default. Both lists start with the first parameter.
    names: list[str]
    required: list[str]
    takes_any: bool = False


def _signature_in(tree: ast.Module, function: str) -> _Signature | None:
    for node in reversed(tree.body):
        if isinstance(node, ast.FunctionDef) and node.name == function:
            given = node.args
            positional = [each.arg for each in (*given.posonlyargs, *given.args)]
            keywords = {each.arg: default for each, default in zip(given.kwonlyargs, given.kw_defaults, strict=True)}
            required = positional[: len(positional) - len(given.defaults)] + [k for k in keywords if not keywords[k]]
            return _Signature([*positional, *keywords], required, given.kwarg is not None)
    return None


def _signature_of(function: Callable[..., Any]) -> _Signature:
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    required = [each.name for each in named if each.default is each.empty]
    return _Signature([each.name for each in named], required, any(p.kind is p.VAR_KEYWORD for p in parameters))


def _words(node: ast.AST) -> set[Any]:
    return {getattr(each, key) for each in ast.walk(node) for key in ("id", "attr", "name") if hasattr(each, key)}


def _version(name: str, sources: Sources) -> str:
    """Return a digest of the code. It leaves out comments, and the module's other functions that this cannot reach."""
    trees = {path: ast.parse(text) for path, text in sources.items() if not is_data(path)}
    if home := _tree(name, sources):
        path, tree = home
        unused: list[ast.stmt] = [
            each for each in tree.body if isinstance(each, ast.FunctionDef) and not each.decorator_list
        ]
        others = [each for each in tree.body if each not in unused] + [trees[other] for other in trees.keys() - {path}]
        words = {name.split(":")[1]}.union(*map(_words, others))
        while reached := [each for each in unused if getattr(each, "name", None) in words or words & _LOOKUPS]:
            unused, words = [each for each in unused if each not in reached], words.union(*map(_words, reached))
        trees[path] = ast.Module([each for each in tree.body if each not in unused], [])
    return digest(sorted((sources | {path: ast.unparse(tree) for path, tree in trees.items()}).items()))


def _installed_version(name: str, sources: Sources) -> str:
    """Return a digest of a module that the workers have themselves."""
    module = name.split(":")[0]
    top, *inner = module.split(".")
    if top in OWN_PACKAGES:
        raise HarnessError(f"{name}: {top} is the name of a package of charlab; give your module another name")
    if sources or not (spec := find_spec(top)):
        raise HarnessError(f"{name}: there is no {module}.py beside the file, and no such module is installed")
    homes = [Path(folder, *inner) for folder in spec.submodule_search_locations or ()]
    paths = [
        Path(spec.origin or ""),
        *(path for home in homes for path in (home.with_suffix(".py"), home / "__init__.py")),
    ]
    return digest([path.read_bytes().hex() for path in paths if path.is_file()])


def _refuse_if_undefined(name: str, tree: ast.Module) -> None:
    function = name.split(":")[1]
    defined = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    bound = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    bound |= {node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias)}
    if not {function, "*"} & (defined | bound):
        raise HarnessError(f"{name}: {unknown('function', function, sorted(defined))}")


def _read(name: str, beside: Path, given: Mapping[str, Callable[..., Any]]) -> tuple[Sources, str, _Signature | None]:
    module, attribute = name.split(":")
    if module == SESSION:
        function = given.get(name) or getattr(sys.modules[SESSION], attribute, None)
        if not callable(function):
            raise HarnessError(f"{name}: the running script or notebook has no such function")
        data, version, modules = session_code.pickled(name, function)
        sources = user_files.collect(sorted(modules), beside)
        pickle = {pickle_file(name): base64.b64encode(data).decode()}
        return sources | pickle, digest(version, _version(name, sources)), _signature_of(function)
    sources = user_files.collect([module], beside)
    if not (home := _tree(name, sources)):
        return {}, _installed_version(name, sources), None
    _refuse_if_undefined(name, home[1])
    return sources, _version(name, sources), _signature_in(home[1], attribute)


def find(
    name: str, beside: Path, given: Mapping[str, Callable[..., Any]], offered: Collection[str], *, is_method: bool
) -> tuple[Function, Sources]:
    """Return the function and the files that it needs. `given` holds those that were passed as objects."""
    sources, version, signature = _read(name, beside, given)
    if signature is None:
        return Function(version, None), sources
    if missing := [each for each in signature.required[is_method:] if each not in offered]:
        hint = ". Give it values under parameters in the grid" if is_method else ""
        raise HarnessError(f"{name}: {unknown('parameter', missing[0], offered)}{hint}")
    return Function(version, signature.names[is_method:] + ["**"] * signature.takes_any), sources


def unversioned(name: str, sources: Sources) -> Function:
    """Describe a function of a run of the first release."""
    home = _tree(name, sources)
    signature = home and _signature_in(home[1], name.split(":")[1])
    return Function(None, signature.names if signature else None)
