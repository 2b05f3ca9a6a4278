"""Adding to a run's folder. One driver at a time may."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from harness.errors import HarnessError
from harness.store import parts
from harness.store.layout import (
    CODE,
    MANIFEST,
    PARTS,
    SCHEMA,
    read_manifest,
    stored_code,
    write_atomically,
    write_manifest,
)
from harness.store.locking import locked
from harness.store.reading import damage_notice, read_table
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
            f"cannot write to {error.filename or folder}: {os.strerror(error.errno) if error.errno else error}. "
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


def _refuse_foreign_manifest(folder: Path) -> None:
    """A file of that name is ours if it says so, or if it stands beside trials."""
    path = folder / MANIFEST
    if path.exists() and b'"format_version"' not in path.read_bytes() and not any((folder / PARTS).glob("*.parquet")):
        raise HarnessError(f"{path} was not written by charlab; move it, or choose another folder")


@contextmanager
def writer(folder: Path, name: str, record: dict[str, Any], code: Mapping[str, Any] = {}) -> Iterator[Writer]:
    """Take the folder, and note in it the experiment that runs and each version of the user's code."""
    if read_manifest(folder).get("published"):
        raise HarnessError(f"{folder} holds a published study, which no run may change; choose another --out")
    with ExitStack() as stack:
        with _explained(folder):
            _refuse_foreign_manifest(folder)
            (folder / PARTS).mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(folder))
            for draft in (folder / PARTS).glob(".*.draft"):
                draft.unlink()
            for version, sources in code.items():
                _keep_code(folder / CODE / f"{version}.json", json.dumps(sources, indent=1).encode())
            manifest = read_manifest(folder)
            if unversioned := stored_code(folder, None):
                manifest["unversioned_code"] = unversioned
            # The experiment that ran last stands last.
            redone = manifest["experiments"].pop(name, {}).get("redone", [])
            manifest["experiments"][name] = record | {"redone": redone}
            write_manifest(folder, manifest)
        yield Writer(folder)


def _keep_code(path: Path, data: bytes) -> None:
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, data)


def note_complete(folder: Path, name: str, damaged: list[str]) -> None:
    """Note that the experiment has run to its end since these files were found damaged."""
    if damaged:
        manifest = read_manifest(folder)
        manifest["experiments"][name]["redone"] = damaged
        with _explained(folder):
            write_manifest(folder, manifest)


def publish(source: Path, target: Path) -> None:
    """Make `target` a read-only copy of a run, with its trials in one file."""
    table, old = read_table(source), list((target / PARTS).glob("*.parquet"))
    if not len(table):
        raise HarnessError(f"{source} has no trials yet")
    if old and not read_manifest(target).get("published"):
        raise HarnessError(f"{target} holds a run of its own; choose an empty folder")
    if notice := damage_notice(source):
        raise HarnessError(notice)
    with _explained(target):
        _refuse_foreign_manifest(target)
        (target / PARTS).mkdir(parents=True, exist_ok=True)
        write_manifest(target, read_manifest(source) | {"published": True})
        for path in (source / CODE).glob("*.json"):
            _keep_code(target / CODE / path.name, path.read_bytes())
        new = parts.write(target / PARTS, table)
        for path in set(old) - {new}:
            path.unlink()
