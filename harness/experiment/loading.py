"""From a file, a shipped study's name or a mapping to a checked experiment."""

import logging
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from algos import UnsupportedError
from harness import text
from harness.errors import HarnessError, excerpt, unknown
from harness.experiment import session_code, user_code
from harness.experiment.schema import Experiment, Grid
from harness.experiment.user_files import Sources
from harness.trial import catalogue
from harness.trial.families import has_fixed_alpha
from harness.trial.plugins import FAMILY_ARGUMENTS, METHOD_ARGUMENTS, is_plugin
from harness.trial.spec import code_name

MAX_BYTES = 1 << 20
_MAX_DEPTH = 8
_MAX_MISTAKES = 10
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\[\s\S]|[^\\])*?(?:"{3,5}|\\?\Z)'
    r"|'''[\s\S]*?(?:'{3,5}|\Z)"
    r'|"(?:\\.|[^"\\\n])*+"?'
    r"|'[^'\n]*+'?|#.*"
)
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MAX_DEPTH + 1}}}")

Source = str | os.PathLike[str] | Mapping[str, Any]


class Loaded(NamedTuple):
    experiment: Experiment
    sources: Sources
    functions: dict[str, user_code.Function]

    def record(self) -> dict[str, Any]:
        """Return what a run's folder keeps of the experiment. The user's code is kept apart, for each version."""
        return {"settings": self.experiment.model_dump(mode="json", exclude_unset=True), "functions": self.functions}

    @property
    def code(self) -> dict[str, Sources]:
        """Return the user's files under each name by which a trial may ask for them."""
        versions = {name: function.version for name, function in self.functions.items()}
        pairs = (pair for grid in self.experiment.grid for pair in product(grid.methods, grid.family))
        return dict.fromkeys(filter(None, (code_name(*map(versions.get, pair)) for pair in pairs)), self.sources)

    @staticmethod
    def from_record(record: Mapping[str, Any]) -> "Loaded":
        experiment = _validate(record["settings"])
        if "functions" in record:
            return Loaded(
                experiment, {}, {name: user_code.Function(*kept) for name, kept in record["functions"].items()}
            )
        names = filter(is_plugin, (name for grid in experiment.grid for name in (*grid.methods, *grid.family)))
        return Loaded(experiment, {}, {name: user_code.unversioned(name, record["sources"]) for name in names})


def shipped_studies() -> dict[str, Path]:
    """Return the shipped studies by name. A wheel holds them inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    folder = package / "studies" if (package / "studies").is_dir() else package.parent / "experiments"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _normal(value: Any, functions: dict[str, Callable[..., Any]], depth: int = 0, *, keeps_keys: bool = False) -> Any:
    """Return plain lists, numbers and lower-case keys. Functions give way to their names, and go into `functions`."""
    if depth > _MAX_DEPTH:
        raise HarnessError(f"it is nested more than {_MAX_DEPTH} levels deep")
    if callable(value):
        if functions.setdefault(name := session_code.name_of(value), value) is not value:
            raise HarnessError(f"two different functions have the name {name}")
        return name
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_normal(item, functions, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    table = {}
    for key, item in value.items():
        normal = str(key) if keeps_keys else str(key).strip().lower().replace("-", "_")
        if normal in table:
            raise HarnessError(f"the key {excerpt(normal)} is given twice")
        table[normal] = _normal(item, functions, depth + 1, keeps_keys=normal == "parameters")
    return table


def _mistake(error: Any, several_grids: bool) -> str:
    key = ""
    for part in error["loc"]:
        if isinstance(part, str):
            key += f".{part}"
        elif several_grids and key == ".grid":
            key += f" {part + 1}"
    if error["type"] == "value_error":
        message = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        message = "is required"
    elif error["type"] in ("model_type", "tuple_type"):
        message = f"must be a table, not {excerpt(error['input'])}"
    else:
        message = f"{error['msg'].replace('Input should', 'must')}, not {excerpt(error['input'])}"
    return f"{key[1:]}: {message}" if key else message


def _validate(table: Mapping[str, Any]) -> Experiment:
    grid = table.get("grid")
    try:
        return Experiment.model_validate({**table, "grid": [grid]} if isinstance(grid, dict) else table)
    except ValidationError as error:
        # A grid with a mistake is also reported as a missing one.
        errors = [e for e in error.errors() if e["type"] != "too_short" or error.error_count() == 1]
        mistakes = [_mistake(each, isinstance(grid, list)) for each in errors[:_MAX_MISTAKES]]
        raise HarnessError("\n  ".join(mistakes)) from None


def _parse(data: bytes) -> dict[str, Any]:
    document = text.decode(data).replace("\xa0", " ")
    # The parser takes memory that grows as the square of a key's depth.
    if _DEEP_KEY.search(_STRING_OR_COMMENT.sub("s", document)):
        raise HarnessError(f"a key is nested more than {_MAX_DEPTH} levels deep")
    try:
        return tomllib.loads(document)
    except RecursionError:
        raise HarnessError(f"it is nested more than {_MAX_DEPTH} levels deep") from None
    except ValueError as error:
        hint = "Names go in straight double quotes, and a title or comment starts with #."
        raise HarnessError(f"it is not valid TOML: {error}. {hint}") from None


def _check_axes(grid: Grid, functions: Mapping[str, user_code.Function]) -> None:
    for parameter in grid.parameters:
        if not any(name in functions and functions[name].accepts(parameter) for name in grid.methods):
            raise HarnessError(f"parameters: no method of your own in this grid takes {excerpt(parameter)}")
    uses_alpha = (
        functions[name].takes("alpha") if name in functions else not has_fixed_alpha(name) for name in grid.family
    )
    if "alpha" in grid.model_fields_set and not any(uses_alpha):
        logging.getLogger("harness").warning(
            f"alpha is ignored, since it does not apply to {', '.join(grid.family)}. The -like families take it"
        )


def _checked(table: Mapping[str, Any], default_name: str, folder: Path) -> Loaded:
    given: dict[str, Callable[..., Any]] = {}
    loaded = Loaded(_validate({"name": default_name, **_normal(table, given)}), {}, {})
    found = set[tuple[str, ...]]()
    for grid in loaded.experiment.grid:
        for name in filter(is_plugin, (*grid.methods, *grid.family)):
            offered = (*METHOD_ARGUMENTS, *grid.parameters) if name in grid.methods else FAMILY_ARGUMENTS
            if (name, *offered) not in found:
                found.add((name, *offered))
                loaded.functions[name], sources = user_code.find(
                    name, folder, given, offered, is_method=name in grid.methods
                )
                loaded.sources.update(sources)
        _check_axes(grid, loaded.functions)
        try:
            for name in grid.methods:
                catalogue.describe(name).required_versions()
        except UnsupportedError as error:
            raise HarnessError(str(error)) from None
    return loaded


def load_experiment(source: Source) -> Loaded:
    if isinstance(source, Mapping):
        return _checked(source, "experiment", Path.cwd())
    path, studies = Path(source), shipped_studies()
    if not os.path.exists(path) or path.is_dir():
        if str(source).lower() not in studies:
            raise HarnessError(f"there is no file {path}, and it is an {unknown('study', path.name, studies)}")
        path = studies[str(source).lower()]
    data = text.read_bytes(path, MAX_BYTES)
    try:
        return _checked(_parse(data), path.stem, path.resolve().parent)
    except HarnessError as error:
        raise HarnessError(f"{path}: {error}") from None
