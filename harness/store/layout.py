"""The stored format. A change to it needs a new version, and a migration from each older one."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

import pyarrow as pa

from harness.errors import HarnessError

FORMAT_VERSION = 1
VERSION_KEY = b"charlab.format"
MANIFEST, PARTS, DAMAGED, LOCK = "charlab.json", "trials", "damaged", ".lock"

_TEXT, _INT, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()

SCHEMA = pa.schema(
    {
        "trial_id": _TEXT, "kind": _TEXT, "method": _TEXT, "family": _TEXT, "field": _INT, "n": _INT,
        "alpha": _INT, "m": _INT, "repeat": _INT, "status": _TEXT,
        "wall_seconds": _REAL, "cpu_seconds": _REAL, "peak_bytes": _INT, "operations": _INT, "loops": _INT,
        "cause": _TEXT, "message": _TEXT,
        "seed": _INT, "target": _TEXT, "threads": _INT, "m_rule": _TEXT, "r_rule": _TEXT, "invert": _FLAG,
        "extra_terms": _INT, "rival": _TEXT,
        "structure": _TEXT, "displacement_rank": _INT, "matrix_id": _TEXT,
        "r": _INT, "s": _INT, "terms": _INT, "route": _TEXT, "certified": _FLAG, "answer": _TEXT,
        "draws": _INT, "detected": _INT, "wrong": _INT, "stopped_early": _FLAG,
        "detected_draws": pa.list_(_INT), "wrong_draws": pa.list_(_INT),
        "limit_seconds": _REAL, "limit_bytes": _INT, "elapsed_seconds": _REAL,
        "environment": _TEXT, "code": _TEXT, "cpu": _TEXT, "libraries": _TEXT, "neighbours": _INT,
        "finished_at": pa.timestamp("us", "UTC"), "serial": _INT,
        "stage_seconds": pa.map_(_TEXT, _REAL), "stage_operations": pa.map_(_TEXT, _INT),
        "causes": pa.map_(_TEXT, _INT),
    },
    metadata={VERSION_KEY: str(FORMAT_VERSION)},
)  # fmt: skip

# In a DataFrame, each key of these maps is a column with this prefix.
PREFIXES = {"stage_seconds": "seconds_", "stage_operations": "operations_", "causes": "failures_"}


class NewerFormat(HarnessError):
    def __init__(self, path: Path, version: int) -> None:
        super().__init__(
            f"{path} has format version {version}, and this charlab reads up to {FORMAT_VERSION}; upgrade it"
        )


def write_atomically(path: Path, data: bytes) -> None:
    """After a crash or a full disk, the file is whole or as it was."""
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read_manifest(folder: Path) -> dict[str, Any]:
    """The trials stand on their own, so a missing or damaged manifest only loses the experiments' settings."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise NewerFormat(folder / MANIFEST, manifest["format_version"])
        return {**manifest, "experiments": dict(manifest["experiments"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {"format_version": FORMAT_VERSION, "experiments": {}}


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    write_atomically(folder / MANIFEST, json.dumps(manifest, indent=1).encode() + b"\n")
