"""From a file, a shipped study's name or a mapping to a checked experiment."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from harness import text
from harness.errors import HarnessError, excerpt, unknown
from harness.experiment import user_code
from harness.experiment.schema import Experiment
from harness.trial.plugins import is_plugin

MAX_BYTES = 1 << 20
_MAX_DEPTH = 8
_MAX_MISTAKES = 10

Source = str | os.PathLike[str] | Mapping[str, Any]


class Loaded(NamedTuple):
    experiment: Experiment
    sources: user_code.Sources

    def record(self) -> dict[str, Any]:
        """Return what a run's folder keeps of the experiment."""
        return {"settings": self.experiment.model_dump(mode="json", exclude_unset=True), "sources": self.sources}

    @staticmethod
    def from_record(record: Mapping[str, Any]) -> "Loaded":
        return Loaded(_validate(record["settings"]), record["sources"])


def shipped_studies() -> dict[str, Path]:
    """Return the shipped studies by name. A wheel holds them inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    folder = package / "studies" if (package / "studies").is_dir() else package.parent / "experiments"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _normal_keys(value: Any, depth: int = 0) -> Any:
    if depth > _MAX_DEPTH:
        raise HarnessError(f"it is nested more than {_MAX_DEPTH} levels deep")
    if isinstance(value, list):
        return [_normal_keys(item, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    table = {}
    for key, item in value.items():
        normal = str(key).strip().lower().replace("-", "_")
        if normal in table:
            raise HarnessError(f"the key {excerpt(normal)} is given twice")
        table[normal] = _normal_keys(item, depth + 1)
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
    try:
        return tomllib.loads(document)
    except RecursionError:
        raise HarnessError(f"it is nested more than {_MAX_DEPTH} levels deep") from None
    except ValueError as error:
        hint = "Names go in straight double quotes, and a title or comment starts with #."
        raise HarnessError(f"it is not valid TOML: {error}. {hint}") from None


def _checked(table: Mapping[str, Any], default_name: str, folder: Path) -> Loaded:
    experiment = _validate({"name": default_name, **_normal_keys(table)})
    methods = sorted({name for grid in experiment.grid for name in grid.methods if is_plugin(name)})
    families = sorted({name for grid in experiment.grid for name in grid.family if is_plugin(name)})
    sources = user_code.collect([*methods, *families], folder)
    for name in (*methods, *families):
        user_code.check(name, sources, is_method=name in methods)
    return Loaded(experiment, sources)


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
