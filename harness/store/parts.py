"""One Parquet file of trials. Its name ends in a checksum of its bytes."""

import hashlib
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from harness.store import columns
from harness.store.layout import FORMAT_VERSION, SCHEMA, VERSION_KEY, NewerFormat, write_atomically

NAME = re.compile(r"\d+-([0-9a-f]{16})")


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def write(folder: Path, table: pa.Table) -> Path:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_statistics=False)
    data = sink.getvalue().to_pybytes()
    path = folder / f"{table['serial'][0].as_py():09}-{_checksum(data)}.parquet"
    write_atomically(path, data)
    return path


def read(path: Path) -> pa.Table:
    """Read one file of trials, and raise `ValueError` if it is damaged."""
    data = path.read_bytes()
    try:
        part = pq.ParquetFile(pa.BufferReader(data))
        version = int((part.schema_arrow.metadata or {})[VERSION_KEY])
        if version > FORMAT_VERSION:
            raise NewerFormat(path, version)
        if (named := NAME.fullmatch(path.stem)) and named[1] != _checksum(data):
            raise ValueError("its bytes do not match its checksum")
        return columns.completed(part.read(use_threads=False)).cast(SCHEMA)
    except KeyError:
        raise ValueError("it has no format version") from None
    except (pa.ArrowException, OSError) as error:
        raise ValueError(str(error)) from None
