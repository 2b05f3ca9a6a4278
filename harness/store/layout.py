"""The stored format. A change to it needs a new version, and a migration from each older one."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

import pyarrow as pa

from harness.errors import HarnessError
from harness.store import columns

FORMAT_VERSION = 2
VERSION_KEY = b"charlab.format"
MANIFEST, PARTS, DAMAGED, LOCK = "charlab.json", "trials", "damaged", ".lock"

SCHEMA = pa.schema(columns.FIELDS, metadata={VERSION_KEY: str(FORMAT_VERSION)})


class NewerFormat(HarnessError):
    def __init__(self, path: Path, version: int) -> None:
        super().__init__(
            f"{path} has format version {version}, and this charlab reads up to {FORMAT_VERSION}; upgrade it"
        )


def write_atomically(path: Path, data: bytes) -> None:
    """Write a file so that, after a crash or a full disk, it is either whole or as it was."""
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
    """Read the manifest.

    The trials stand on their own, so a missing or damaged manifest only loses the experiments' settings.
    """
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise NewerFormat(folder / MANIFEST, manifest["format_version"])
        return {**manifest, "experiments": dict(manifest["experiments"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {"format_version": FORMAT_VERSION, "experiments": {}}


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    write_atomically(
        folder / MANIFEST, json.dumps(manifest | {"format_version": FORMAT_VERSION}, indent=1).encode() + b"\n"
    )
