"""The one filled sheet of an Excel workbook, as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from harness.errors import HarnessError
from harness.matrixfile import entries
from harness.matrixfile.notes import Notes, at

# Excel keeps 15 digits of a number.
_EXACT_LIMIT = 10**15
_MAX_UNPACKED_BYTES = 1 << 30


def _text(value: Any, line: int) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if abs(value) >= _EXACT_LIMIT:
            raise at(line, f"{value} may have been rounded, since Excel keeps 15 digits; format the cells as text")
        return str(int(value)) if value == int(value) else f"{value:.17f}"
    return "" if value is None else str(value).strip()


def _rows(sheet: Any, notes: Notes) -> Iterator[tuple[int, list[str]]]:
    # The size that a sheet states for itself can be far above that of its content.
    stated = sheet.max_row or 0
    sheet.reset_dimensions()
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        notes.progress(line, stated)
        if any(cells := [_text(value, line) for value in values]):
            entries.refuse_if_too_large(line - 100, line)
            yield line, cells


def read(data: bytes, notes: Notes) -> list[tuple[int, list[str]]]:
    try:
        import openpyxl
    except ImportError:
        message = "reading a workbook needs the extra xlsx: run `pip install openpyxl`, or save the sheet as CSV"
        raise HarnessError(message) from None
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MAX_UNPACKED_BYTES:
            raise HarnessError(f"the workbook unpacks to more than the limit of {_MAX_UNPACKED_BYTES >> 20} MiB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: rows for sheet in book.worksheets if (rows := list(_rows(sheet, notes)))}
    except (HarnessError, MemoryError):
        raise
    except Exception:  # The library has no error of its own for a damaged file.
        raise HarnessError("this is a zip archive, but no workbook that can be read; save the sheet as CSV") from None
    if len(sheets) != 1:
        raise HarnessError(f"the workbook must have one filled sheet, and it has {len(sheets)}")
    ((title, rows),) = sheets.items()
    notes.form, width = f"the sheet {title!r} of a workbook", max(len(cells) for _, cells in rows)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
