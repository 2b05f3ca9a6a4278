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
    aside = path.parent.parent / DAMAGED
    logging.getLogger("harness").warning(f"{path} is damaged and left out: {reason}")
    # A file with another kind of name is the user's own, and stays where it is.
    if parts.NAME.fullmatch(path.stem):
        with suppress(OSError):
            aside.mkdir(exist_ok=True)
            path.rename(aside / path.name)


def damaged_files(folder: Path) -> list[str]:
    return sorted(path.name for path in (folder / DAMAGED).glob("*.parquet"))


def damage_notice(folder: Path) -> str | None:
    """Say that trials are missing, until every experiment of the folder has run to its end since the damage."""
    damaged, experiments = set(damaged_files(folder)), read_manifest(folder)["experiments"]
    waiting = [name for name, record in experiments.items() if damaged - set(record.get("redone", ()))]
    if not damaged or (experiments and not waiting):
        return None
    again = ", ".join(waiting) or "the experiment"
    return f"Trials are missing, because the files in {DAMAGED}/ could not be read. Run {again} again to redo them."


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
    orders = [int(digits) for digits in table["field"].to_pylist()]
    frame["field"] = pd.Series(orders, dtype="int64" if max(orders, default=0) < 2**63 else object)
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
    trials = to_frame(read_table(Path(folder)))
    if notice := damage_notice(Path(folder)):
        logging.getLogger("harness").warning(f"{folder}: {notice}")
    return trials
