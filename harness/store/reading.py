"""Reading a run's folder, also while a driver writes to it."""

import logging
import os
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from harness.errors import HarnessError
from harness.store import parts
from harness.store.layout import DAMAGED, MANIFEST, PARTS, PREFIXES, SCHEMA, read_manifest

_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
_NEVER_NULL = ("field", "n", "alpha", "repeat", "seed", "threads", "serial")


def _set_aside(path: Path, reason: Exception) -> None:
    aside, where = path.parent.parent / DAMAGED, ""
    with suppress(OSError):
        aside.mkdir(exist_ok=True)
        path.rename(aside / path.name)
        where = f" It is now in {aside}."
    logging.getLogger("harness").warning(
        f"{path} is damaged and left out: {reason}.{where} A new run redoes its trials."
    )


def _read_parts(folder: Path) -> list[pa.Table]:
    """A driver merges small parts, and writes the merged one first. So if one vanishes, a new listing has its rows."""
    tables: dict[Path, pa.Table] = {}
    while True:
        complete = True
        for path in sorted((folder / PARTS).glob("[!.]*.parquet")):
            try:
                if path not in tables:
                    tables[path] = parts.read(path)
            except FileNotFoundError:
                complete = complete and path.is_symlink()
            except ValueError as error:
                _set_aside(path, error)
        if complete:
            return list(tables.values())


def read_table(folder: Path) -> pa.Table:
    """The latest attempt at each trial, in the order in which they were stored."""
    if not (folder / MANIFEST).is_file() and not (folder / PARTS).is_dir():
        raise HarnessError(f"{folder} is not the folder of a run: it has no {MANIFEST}")
    read_manifest(folder)
    try:
        table = pa.concat_tables([SCHEMA.empty_table(), *_read_parts(folder)]).sort_by("serial")
    except OSError as error:
        raise HarnessError(f"cannot read {error.filename}: {error.strerror}") from None
    return table.filter(pa.array(~table["trial_id"].to_pandas().duplicated(keep="last")))


def to_frame(table: pa.Table) -> pd.DataFrame:
    for name, prefix in PREFIXES.items():
        maps = table[name].combine_chunks()
        table = table.drop_columns(name)
        for key in sorted(maps.keys.unique().to_pylist()):
            table = table.append_column(prefix + key.replace("-", "_"), pc.map_lookup(maps, key, "first"))
    frame: pd.DataFrame = table.to_pandas(types_mapper=_NULLABLE.get)
    return frame.astype(dict.fromkeys(_NEVER_NULL, "int64"))


def load(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The trials of a run, one row each. A failure study has one row for each batch."""
    return to_frame(read_table(Path(folder)))
