"""Adding to a run's folder. One driver at a time may."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import pyarrow as pa
import pyarrow.compute as pc

from harness.errors import HarnessError
from harness.store import parts
from harness.store.layout import LOCK, PARTS, SCHEMA, read_manifest, write_manifest
from harness.store.reading import read_table
from harness.trial.row import Row

# This many parts merge into one, twice over. That keeps loading quick, and what one damaged file costs small.
_MERGED_PARTS = 32
_MERGES = 2


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise HarnessError(
            f"cannot write to {folder}: {error.strerror or error}. "
            "What is stored is safe, and the same command resumes the run"
        ) from None


class Writer:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._tiers: list[list[tuple[Path, pa.Table]]] = [[] for _ in range(_MERGES)]
        self.stored = read_table(folder)
        self._serial = (pc.max(self.stored["serial"]).as_py() or 0) + 1

    def append(self, rows: list[Row]) -> None:
        if not rows:
            return
        numbered = [row.columns() | {"serial": self._serial + offset} for offset, row in enumerate(rows)]
        self._serial += len(rows)
        with _explained(self._folder):
            self._keep(pa.Table.from_pylist(numbered, SCHEMA), 0)

    def _keep(self, table: pa.Table, tier: int) -> None:
        path = parts.write(self._folder / PARTS, table)
        if tier == _MERGES:
            return
        self._tiers[tier].append((path, table))
        if len(self._tiers[tier]) == _MERGED_PARTS:
            small, self._tiers[tier] = self._tiers[tier], []
            self._keep(pa.concat_tables(table for _, table in small).combine_chunks(), tier + 1)
            for path, _ in small:
                path.unlink(missing_ok=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / LOCK)
    with _explained(folder):
        (folder / PARTS).mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=1)
        except filelock.Timeout:
            raise HarnessError(
                f"another charlab run is writing to {folder}; wait for it, or choose another --out"
            ) from None
    try:
        yield
    finally:
        lock.release()


def is_running(folder: Path) -> bool:
    try:
        if (folder / LOCK).exists():
            with filelock.FileLock(folder / LOCK, timeout=0):
                pass
    except filelock.Timeout:
        return True
    except OSError:
        pass
    return False


@contextmanager
def writer(folder: Path, name: str, record: dict[str, Any]) -> Iterator[Writer]:
    """Take the folder, and note in it the experiment that runs."""
    if read_manifest(folder).get("published"):
        raise HarnessError(f"{folder} holds a published study, which no run may change; choose another --out")
    with _locked(folder):
        with _explained(folder):
            for draft in (folder / PARTS).glob(".*.draft"):
                draft.unlink()
            manifest = read_manifest(folder)
            manifest["experiments"][name] = record
            write_manifest(folder, manifest)
        yield Writer(folder)


def publish(source: Path, target: Path) -> None:
    """Make `target` a read-only copy of a run, with its trials in one file."""
    table, old = read_table(source), list((target / PARTS).glob("*.parquet"))
    if not len(table):
        raise HarnessError(f"{source} has no trials yet")
    if old and not read_manifest(target).get("published"):
        raise HarnessError(f"{target} holds a run of its own; choose an empty folder")
    with _explained(target):
        (target / PARTS).mkdir(parents=True, exist_ok=True)
        write_manifest(target, read_manifest(source) | {"published": True})
        new = parts.write(target / PARTS, table)
        for path in set(old) - {new}:
            path.unlink()
