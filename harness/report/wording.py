"""Numbers, fields and series in words."""

from collections.abc import Iterable
from math import isinf
from typing import Any

import pandas as pd

from algos import lab
from harness.analysis.series import Keys, variant_name

__all__ = ["Names", "count", "field", "interval", "listing", "number", "seconds", "variant_name"]

MISSING = "–"


def number(value: Any, decimals: int | None = None) -> str:
    """Write a number with three digits, or with so many decimals.

    >>> number(0.012345), number(12345.6), number(2.0, 2)
    ('0.0123', '12,346', '2.00')
    """
    if pd.isna(value):
        return MISSING
    if isinf(value):
        return "∞" if value > 0 else "-∞"
    if decimals is not None:
        return f"{value:z.{decimals}f}"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def count(value: Any) -> str:
    return number(value) if pd.isna(value) or not value < 1e9 else f"{value:,.0f}"


def seconds(value: Any) -> str:
    return MISSING if pd.isna(value) else f"{number(value)} s" if value >= 1 else f"{number(1000 * value)} ms"


def interval(row: Keys, name: str, decimals: int | None = None) -> str:
    ends = [row.get(f"{name}{suffix}") for suffix in ("", "_low", "_high")]
    estimate, low, high = (count(end) if decimals == 0 else number(end, decimals) for end in ends)
    return estimate if MISSING in (estimate, low) else f"{estimate} ({low} to {high})"


def listing(items: Iterable[str]) -> str:
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last


def field(order: int) -> str:
    """Name the field of this order.

    >>> field(256), field(2**61 - 1)
    ('GF(2^8)', 'GF(2^61-1)')
    """
    order = int(order)
    p, degree, _ = lab.describe_field(order)
    if degree == 1 and order > 2**16 and order & (order + 1) == 0:
        return f"GF(2^{order.bit_length()}-1)"
    return f"GF({p}^{degree})" if degree > 1 else f"GF({p})"


class Names:
    """Describes the rows of a table, and leaves out the settings that most of them share."""

    def __init__(self, frame: pd.DataFrame) -> None:
        timed = frame[frame["kind"] != "failure"] if "kind" in frame else frame
        self.usual_field = int(timed["field"].mode()[0]) if len(timed) else None
        environments = frame["environment"].dropna().unique() if "environment" in frame else []
        self.tells_environments = len({name.split("+")[0] for name in environments}) > 1
        # A version is named only for a method that has several on the same kind of matrix.
        codes = (
            frame.groupby(["method", "family", "kind"] if "kind" in frame else ["method"]) if "code" in frame else ()
        )
        self._edited = {keys[0] for keys, rows in codes if rows["code"].nunique() > 1}

    def series(self, row: Keys) -> str:
        return f"{variant_name(row)} on {self.problem(row)}"

    def problem(self, row: Keys, *, sizes: bool = True, ranks: bool = True) -> str:
        def has(key: str) -> bool:
            return key in row and pd.notna(row[key])

        parts = [row["family"]] if has("family") else []
        if ranks and has("alpha") and (not parts or parts[0].endswith("-like") or ":" in parts[0]):
            parts.append(f"α={row['alpha']}")
        if has("field") and row["field"] != self.usual_field:
            parts.append(field(row["field"]))
        if sizes and has("n"):
            parts.append(f"n={count(row['n'])}")
        if row.get("target") == "minpoly":
            parts.append("minpoly")
        if has("threads") and row["threads"] > 1:
            parts.append(f"{row['threads']} threads")
        if self.tells_environments and has("environment"):
            parts.append(f"environment {row['environment']}")
        if row.get("method") in self._edited and has("code"):
            parts.append(f"code {row['code'][:6]}")
        return ", ".join(parts)
