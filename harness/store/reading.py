"""Reading a run's folder, also while a driver writes to it."""

import logging
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from harness.errors import HarnessError
from harness.store import columns, parts
from harness.store.layout import DAMAGED, MANIFEST, PARTS, SCHEMA, read_manifest
from harness.trial.row import PREFIXES, Row
from harness.trial.spec import Trial

_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}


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
    """Read all parts.

    A driver that merges small parts writes the merged one first, so if a part vanishes, a new listing has its rows.
    """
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
    """Return the latest attempt at each trial, in the order in which they were stored."""
    if not (folder / MANIFEST).is_file() and not (folder / PARTS).is_dir():
        raise HarnessError(f"{folder} is not the folder of a run: it has no {MANIFEST}")
    read_manifest(folder)
    try:
        table = pa.concat_tables([SCHEMA.empty_table(), *_read_parts(folder)]).sort_by("serial")
    except OSError as error:
        raise HarnessError(f"cannot read {error.filename}: {error.strerror}") from None
    return table.filter(pa.array(~table["trial_id"].to_pandas().duplicated(keep="last")))


def to_rows(table: pa.Table, *wanted: str) -> Iterator[Row]:
    """Yield the rows. If some columns are named, only those are read, besides the trial and its status."""
    if wanted:
        table = table.select(list(dict.fromkeys((*Trial._fields, "status", *wanted))))
    for batch in table.to_batches(10_000):
        yield from map(Row.from_columns, batch.to_pylist())


def to_frame(table: pa.Table) -> pd.DataFrame:
    for name, prefix in PREFIXES.items():
        maps = table[name].combine_chunks()
        table = table.drop_columns(name)
        for key in sorted(maps.keys.unique().to_pylist()):
            table = table.append_column(prefix + key.replace("-", "_"), pc.map_lookup(maps, key, "first"))
    frame: pd.DataFrame = table.to_pandas(types_mapper=_NULLABLE.get)
    return frame.astype(dict.fromkeys(columns.NEVER_NULL_INTEGERS, "int64"))


def load(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Load the trials of a run.

    Parameters
    ----------
    folder : path
        The folder of the run, such as `results` in a checkout.

    Returns
    -------
    pandas.DataFrame
        One row for each trial, or for each batch of a failure study.

    Raises
    ------
    HarnessError
        If the folder holds no run, or one in a newer format.

    Examples
    --------
    >>> sorted(load("results")["kind"].unique())
    ['crossover', 'failure', 'timing']
    """
    return to_frame(read_table(Path(folder)))
