"""The kinds of value in an experiment file. Each function takes one as typed, and gives its normal form."""

import re
from collections.abc import Callable, Collection
from fractions import Fraction
from math import isfinite, log
from typing import Any

from dask.utils import parse_bytes, parse_timedelta

from algos import lab
from harness.errors import HarnessError, excerpt, unknown
from harness.text import field_order
from harness.trial.plugins import METHOD_ARGUMENTS

MAX_VALUES = 100_000

_PLUGIN = re.compile(r"([^\W\d]\w*(?:\.[^\W\d]\w*)*?)(?:\.py)?:([^\W\d]\w*)")
_POWER = re.compile(r"n(?:\^|\*\*)\(?(\d{1,4}/[1-9]\d{0,3}|\d?\.?\d{1,20})\)?")

Parser = Callable[[Any], Any]


def integer(low: int, high: int) -> Parser:
    def parse(value: Any) -> int:
        if (isinstance(value, str) and re.fullmatch(r"\s*\d{1,19}\s*", value)) or (
            isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        ):
            value = int(value)
        if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
            raise ValueError(f"must be an integer from {low:,} to {high:,}, not {excerpt(value)}")
        return int(value)

    return parse


def name(what: str, allowed: Collection[str], *, plugins: bool = False) -> Parser:
    def parse(value: Any) -> str:
        text = value.strip() if isinstance(value, str) else ""
        if plugins and len(text) < 200 and (match := _PLUGIN.fullmatch(text)):
            return f"{match[1]}:{match[2]}"
        normal = re.sub(r"[\s_]+", "-", re.sub(r" ?\+ ?", "+", text.lower()))
        if normal not in allowed:
            raise ValueError(
                unknown(what, text.lower() or value, allowed) + (", or module:function" if plugins else "")
            )
        return normal

    return parse


def field(value: Any) -> int:
    try:
        order = field_order(value) if isinstance(value, str) else integer(2, 2**4096)(value)
    except (HarnessError, ValueError):
        raise ValueError(f'must be the order of a field, such as 101 or "2^8", not {excerpt(value)}') from None
    lab.describe_field(order)
    return order


def omega(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 2 <= value <= 3:
        raise ValueError(f"must be an exponent of matrix multiplication, from 2 to 3, not {excerpt(value)}")
    return float(value)


def targets(given: Any) -> tuple[str, ...]:
    named = several(name("target", ("charpoly", "minpoly", "both")))(given)
    return ("charpoly", "minpoly") if "both" in named else tuple(named)


def _scalar(value: Any) -> tuple[str, Any]:
    """Return the value with its type, so that 1, 1.0 and true stay apart."""
    if not isinstance(value, int | float | str) or value != value or len(str(value)) > 200:
        raise ValueError(f"a value must be a number, a short text, true or false, not {excerpt(value)}")
    return type(value).__name__, value


def parameters(table: Any) -> dict[str, tuple[Any, ...]]:
    if not isinstance(table, dict):
        raise ValueError(f"must be a table, such as {{ width = [2, 4] }}, not {excerpt(table)}")
    if refused := [key for key in table if key in METHOD_ARGUMENTS or not key.isidentifier()]:
        raise ValueError(f"{excerpt(refused[0])} is no name of a parameter, or has a key of its own")
    return {key: tuple(value for _, value in several(_scalar, ranges=True)(given)) for key, given in table.items()}


def rule(*, powers: bool) -> Parser:
    """Return the parser of a rule for m or r."""

    def parse(value: Any) -> str:
        text = str(value).lower().replace(" ", "")
        if text in ("auto", "paper"):
            return text
        if powers and (match := _POWER.fullmatch(text)) and 0 <= Fraction(match[1]) <= 1:
            return f"n^{float(Fraction(match[1]))!r}"
        try:
            return str(integer(1, lab.MAX_SIZE)(value))
        except ValueError:
            allowed = '"auto", "paper"' + (', a power from "n^0" to "n^1"' if powers else "")
            raise ValueError(f"must be {allowed} or a positive integer, not {excerpt(value)}") from None

    return parse


def _positive(value: Any, parse_text: Parser, example: str) -> float:
    try:
        number = parse_text(value) if isinstance(value, str) and re.match(r"\s*[\d.]", value) else value
        if not isinstance(number, bool) and isfinite(number) and number > 0:
            return float(number)
    except (ValueError, TypeError, KeyError, IndexError, OverflowError):
        pass
    raise ValueError(f"must be a positive amount, such as {example}, not {excerpt(value)}")


def _seconds(text: str) -> float:
    """Read a sum of amounts with their units, or a time as on a clock.

    >>> [_seconds(text) for text in ("5min", "1h 30m", "2 Minutes", "1:00:05")]
    [300.0, 5400.0, 120.0, 3605.0]
    """
    if re.fullmatch(r"\s*\d+(:\d\d){2}\s*", text):
        return sum(float(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=True))
    short = re.sub(r"(?<![a-z])(min|sec|hr)s?(?![a-z])", lambda unit: unit[0][0], text.lower().strip()[:200])
    return sum(float(parse_timedelta(part)) for part in re.split(r"(?<=[a-df-z])\s*(?=\d)", short))


def duration(value: Any) -> float:
    return _positive(value, _seconds, '60 or "5min"')


def size_in_bytes(value: Any) -> int:
    size = _positive(value, parse_bytes, '"4GiB"')
    if not 2**20 <= size < 2**62:
        raise ValueError(f'must be at least 1 MiB, with its unit, such as "4GiB", not {excerpt(value)}')
    return int(size)


def expand_range(table: dict[str, Any]) -> list[int]:
    """Expand a range into its values.

    >>> expand_range({"start": 100, "stop": 800}), expand_range({"start": 100, "stop": 350, "step": 100})
    ([100, 200, 400, 800], [100, 200, 300])
    >>> expand_range({"start": 100, "stop": 400, "count": 5})
    [100, 141, 200, 283, 400]
    """
    keys = ("start", "stop", "factor", "count", "step")
    if strange := table.keys() - keys:
        raise ValueError(unknown("key of a range", min(strange), keys))
    if "start" not in table or "stop" not in table or len(table) > 3:
        raise ValueError("a range has start and stop, and at most one of factor, count and step")
    start = integer(1, lab.MAX_SIZE)(table["start"])
    stop = integer(start, lab.MAX_SIZE)(table["stop"])
    if "step" in table:
        return list(range(start, stop + 1, integer(1, lab.MAX_SIZE)(table["step"])))
    if "count" in table:
        count = integer(2, MAX_VALUES)(table["count"])
        factor = (stop / start) ** (1 / (count - 1))
    else:
        factor = table.get("factor", 2)
        if not isinstance(factor, int | float) or not 1.001 <= factor <= lab.MAX_SIZE:
            raise ValueError(f"the factor of a range must be at least 1.001, not {excerpt(factor)}")
        count = int(log(stop / start) / log(factor) + 1e-6) + 1
    return [min(stop, round(start * factor**k)) for k in range(count)]


def several(parse: Parser, *, ranges: bool = False) -> Parser:
    """Return a parser that takes a list or a single value, and gives the values without repeats."""

    def parse_all(given: Any) -> tuple[Any, ...]:
        values: list[Any] = []
        for item in given if isinstance(given, list | tuple | range) else [given]:
            values += expand_range(item) if ranges and isinstance(item, dict) else [item]
            if len(values) > MAX_VALUES:
                raise ValueError(f"has more than {MAX_VALUES:,} values")
        if not values:
            raise ValueError("must have at least one value")
        return tuple(dict.fromkeys(map(parse, values)))

    return parse_all
