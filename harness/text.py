"""Users' text: files as editors and spreadsheets save them, and names of fields as people type them."""

import codecs
import re
import sys
from math import prod
from pathlib import Path

from harness.errors import HarnessError, excerpt

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_POWER = r"\d{1,400}(?:\^\d{1,4})?"
_FIELD = re.compile(rf"{_POWER}(?:[-+*]{_POWER}){{0,40}}", re.ASCII)
_MAX_FIELD_BITS = 1 << 14


def read_bytes(path: Path | None, limit: int) -> bytes:
    """Read a file of at most `limit` bytes, or standard input if there is no path."""
    name = path or "standard input"
    try:
        too_large = path is not None and path.stat().st_size > limit
        data = bytearray()
        with path.open("rb") if path else open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            while not too_large and (chunk := stream.read(1 << 20)):
                data += chunk
                too_large = len(data) > limit
    except OSError as error:
        raise HarnessError(f"cannot read {name}: {error.strerror or error}") from None
    if too_large:
        raise HarnessError(f"{name} is larger than the limit of {limit >> 20} MiB")
    return bytes(data)


def _encoding(data: bytes) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if marked or 4 * max(even, odd) <= len(data[:400]):
        return marked or "utf-8-sig"
    return "utf-16-be" if even > odd else "utf-16-le"


def decode(data: bytes) -> str:
    r"""Decode a file in any usual encoding, and end every line with a line feed alone.

    >>> decode("n = 1\r\n".encode("utf-16"))
    'n = 1\n'
    """
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise HarnessError(f"the file starts as {encoding.upper()}, but is damaged or cut short") from None
        # Code pages differ only in titles and comments; no number or name depends on the choice.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise HarnessError("this is not a text file; save it as plain text or CSV")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _power(text: str) -> int:
    base, _, exponent = text.partition("^")
    if int(base).bit_length() * int(exponent or 1) > _MAX_FIELD_BITS:
        raise HarnessError(f"the field order {excerpt(text)} is too large")
    return int(int(base) ** int(exponent or 1))


def field_order(text: str) -> int:
    """Return the order of the field that the text names, which may be a sum of products of powers.

    >>> field_order("GF(2^8)"), field_order("2**31 - 2**27 + 1"), field_order("119*2^23+1")
    (256, 2013265921, 998244353)
    """
    compact = re.sub(r"\s*([-+^*()])\s*", r"\1", text.strip().lower()[:2000]).replace("**", "^")
    compact = re.sub(r"^(?:gf|f)\((.*)\)$", r"\1", compact)
    if not _FIELD.fullmatch(compact):
        raise HarnessError(f"a field is given by its order, such as 101, 2^8 or 2^31-2^27+1, not {excerpt(text)}")
    terms = re.findall(r"([-+]?)([^-+]+)", compact)
    return sum((-1 if sign == "-" else 1) * prod(map(_power, term.split("*"))) for sign, term in terms)
