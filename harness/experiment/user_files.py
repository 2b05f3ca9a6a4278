"""Finding the user's modules and their data, so that they can travel to workers. Nothing here runs them."""

import ast
import base64
import glob
import logging
import site
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import decode_source, find_spec
from pathlib import Path

from harness.errors import HarnessError

MAX_CODE_BYTES, MAX_DATA_BYTES = 4 << 20, 16 << 20
OWN_PACKAGES = ("algos", "harness", "charlab")

# This maps relative paths to source text, or to the base64 of a data file.
Sources = dict[str, str]


def _is_installed(folder: Path) -> bool:
    return any(
        folder.is_relative_to(Path(x).resolve()) for x in (sys.prefix, sys.base_prefix, site.getusersitepackages())
    )


def _visible_files(folder: Path) -> list[Path]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return sorted(
        path for path in paths if not any(p.startswith((".", "__pycache__")) for p in path.relative_to(folder).parts)
    )


def _module_files(root: Path, top: str) -> list[Path]:
    if (root / top / "__init__.py").is_file():
        return _visible_files(root / top)
    if (root / f"{top}.py").is_file():
        return [root / f"{top}.py"]
    # A folder with no __init__.py is a package only if no other module has its name.
    is_package = any((root / top).glob("*.py")) and not getattr(find_spec(top), "origin", None)
    return _visible_files(root / top) if is_package else []


def _is_library(root: Path, files: list[Path]) -> bool:
    """Tell whether a package on the path is more than a few files of Python. The workers must then have it."""
    is_native = any(path.suffix in (".so", ".dylib") for path in files)
    return is_native or any(root.glob("*.dist-info")) or sum(path.stat().st_size for path in files) > MAX_CODE_BYTES


def _imports(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module


def _name_patterns(node: ast.AST) -> Iterator[str]:
    """Yield each string in the code as a pattern of file names, except those that are opened for writing."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield glob.escape(node.value)
    elif isinstance(node, ast.JoinedStr):
        yield "".join(glob.escape(str(part.value)) if isinstance(part, ast.Constant) else "*" for part in node.values)
    else:
        texts = (
            [each.value for each in getattr(node, "args", ()) if isinstance(each, ast.Constant)]
            if isinstance(node, ast.Call)
            else []
        )
        is_written = isinstance(node, ast.Call) and (
            {"w", "a", "wb", "ab"} & {*texts}
            or getattr(node.func, "attr", "").startswith(("write", "save", "touch", "to_"))
        )
        for child in () if is_written else ast.iter_child_nodes(node):
            yield from _name_patterns(child)


def _named_data(module: Path, tree: ast.AST, has_own_path: bool) -> Iterator[Path]:
    """Yield the files beside the module that its strings name. With `__file__` it may name folders and suffixes too."""
    for pattern in sorted(set(_name_patterns(tree))):
        if not any(map(str.isalnum, pattern)) or pattern.startswith(("/", "..")) or "**" in pattern:
            continue
        with suppress(OSError, ValueError):
            for path in sorted(
                module.parent.glob(
                    module.stem + pattern
                    if has_own_path and pattern.startswith(".") and "/" not in pattern
                    else pattern
                )
            ):
                if path.is_file():
                    yield path
                elif has_own_path and not any(path.glob("**/charlab.json")):
                    yield from _visible_files(path)


class _Collector:
    def __init__(self) -> None:
        self.sources: Sources = {}
        self._code_bytes = self._data_bytes = 0

    def add_data(self, root: Path, path: Path) -> None:
        relative = path.relative_to(root).as_posix()
        if path.suffix == ".py" or relative in self.sources or ".." in path.parts:
            return
        if self._data_bytes + path.stat().st_size > MAX_DATA_BYTES:
            message = f"{relative} is not sent to the workers, as data is limited to {MAX_DATA_BYTES >> 20} MiB"
            logging.getLogger("harness").warning(f"{message}. If they need it, open it by its full path")
            return
        self._data_bytes += path.stat().st_size
        self.sources[relative] = base64.b64encode(path.read_bytes()).decode()

    def add_module(self, root: Path, path: Path) -> list[str]:
        """Add the module and its data, and return what it imports."""
        relative = path.relative_to(root).as_posix()
        self._code_bytes += path.stat().st_size
        if self._code_bytes > MAX_CODE_BYTES:
            top = relative.split("/")[0]
            raise HarnessError(f"the modules to send pass {MAX_CODE_BYTES >> 20} MiB; install {top} on the workers")
        try:
            self.sources[relative] = source = decode_source(path.read_bytes())
            tree = ast.parse(source, relative)
        except (SyntaxError, ValueError, OSError, RecursionError) as error:
            raise HarnessError(f"cannot read {path} as Python: {error}") from None
        for data in _named_data(path, tree, "__file__" in source):
            self.add_data(root, data)
        return list(_imports(tree))


def collect(modules: Iterable[str], beside: Path) -> Sources:
    """Return the named modules, those of the user's that they import, and their data."""
    roots = [beside, *(root for root in (Path(entry).resolve() for entry in sys.path) if not _is_installed(root))]
    waiting, seen, found = list(modules), {*OWN_PACKAGES, *sys.stdlib_module_names, "__main__"}, _Collector()
    while waiting:
        if (top := waiting.pop().split(".")[0]) in seen:
            continue
        seen.add(top)
        root, files = next(((root, files) for root in roots if (files := _module_files(root, top))), (beside, []))
        for path in files if root == beside or not _is_library(root, files) else ():
            if path.suffix == ".py":
                waiting += found.add_module(root, path)
            else:
                found.add_data(root, path)
    return found.sources
