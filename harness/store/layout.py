"""The stored format. A change to it needs a new version, and a migration from each older one."""

import json
import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from harness.errors import HarnessError
from harness.store import columns

FORMAT_VERSION = 2
VERSION_KEY = b"charlab.format"
MANIFEST, PARTS, CODE, DAMAGED = "charlab.json", "trials", "code", "damaged"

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
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror or error}", str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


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


def current_versions(folder: Path) -> dict[str, str | None]:
    """Return the version of each of the user's functions in the experiment that last ran it."""
    records = read_manifest(folder)["experiments"].values()
    return {name: version for record in records for name, (version, _) in record.get("functions", {}).items()}


def stored_code(folder: Path, version: str | None) -> dict[str, str]:
    """Return the user's files of this version. A run of the first release kept its own in the manifest."""
    if version is None:
        manifest = read_manifest(folder)
        kept = [
            manifest.get("unversioned_code", {}),
            *(each.get("sources", {}) for each in manifest["experiments"].values()),
        ]
        return {path: source for sources in kept for path, source in sources.items()}
    try:
        return dict(json.loads((folder / CODE / f"{version}.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        raise HarnessError(f"the code of version {version} is missing from {folder / CODE}, or damaged") from None
