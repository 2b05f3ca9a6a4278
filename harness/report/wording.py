"""Numbers, fields and series in words."""

from collections.abc import Iterable
from math import isinf
from typing import Any

import numpy as np
import pandas as pd

from algos import lab
from harness.analysis.series import Keys, variant_name
from harness.trial.families import FAMILIES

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


def _signed_powers(value: int) -> list[int]:
    """Write the value as a sum of as few terms ±2^k as can be, from the least to the greatest."""
    terms, power = [], 1
    while value:
        if value % 2:
            terms.append((2 - value % 4) * power)
            value -= 2 - value % 4
        value, power = value // 2, 2 * power
    return terms


def _prime_name(prime: int) -> str:
    terms = _signed_powers(prime)
    large, rest = [term for term in terms[::-1] if abs(term) > 2**16], sum(t for t in terms if abs(t) <= 2**16)
    if prime >= 2**30 and len(large) <= 4:
        powers = "".join(f"{'+' if term > 0 else '-'}2^{abs(term).bit_length() - 1}" for term in large)
        return f"{powers[1:]}{rest:+}"
    digits = str(prime)
    return digits if len(digits) <= 20 else f"{digits[:6]}…{digits[-6:]}, {prime.bit_length()} bits"


def field(order: int) -> str:
    """Name the field of this order.

    >>> field(256), field(2**61 - 1), field(2**64 - 2**32 + 1), field(2**255 - 19), field(998244353)
    ('GF(2^8)', 'GF(2^61-1)', 'GF(2^64-2^32+1)', 'GF(2^255-19)', 'GF(998244353)')
    """
    p, degree, _ = lab.describe_field(int(order))
    return f"GF({p}^{degree})" if degree > 1 else f"GF({_prime_name(p)})"


def percent(rate: float) -> str:
    return (
        f"{100 * rate:.0f}%" if 0.1 <= rate <= 0.99 else f"{100 * rate:.3g}%" if rate > 0.99 else f"{100 * rate:.2g}%"
    )


def several(amount: int, noun: str) -> str:
    """Write an amount with its noun.

    >>> several(1, "size"), several(1200, "size")
    ('1 size', '1,200 sizes')
    """
    return f"{amount:,} {noun}{'' if amount == 1 or noun.endswith('s') else 's'}"


def speed(row: Keys, name: str) -> str:
    """Put a ratio of times in words. A difference within the noise is called none.

    >>> speed({"r": 0.25, "r_low": 0.2, "r_high": 0.3}, "r"), speed({"r": 0.9, "r_low": 0.7, "r_high": 1.2}, "r")
    ('4.0 times as fast as', 'not surely faster or slower than')
    """
    ratio, low, high = (row[f"{name}{suffix}"] for suffix in ("", "_low", "_high"))
    if not (high < 1 or low > 1):
        return "not surely faster or slower than"
    at_least = "at least " if low == 0 or isinf(high) else ""
    return f"{at_least}{factor(max(ratio, 1 / ratio))} times as {'fast' if ratio < 1 else 'slow'} as"


def factor(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 9.95 else f"{ratio:.1f}" if ratio >= 1.15 else f"{ratio:.2f}"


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
        self._families = list(FAMILIES)
        known = frame.dropna(subset="structure") if "structure" in frame else frame[:0].assign(structure=None)
        self._structures = dict(known.groupby("family")["structure"].agg(lambda names: names.mode()[0]))
        known = frame if "displacement_rank" in frame else frame[:0].assign(displacement_rank=0)
        self._ranks = dict(known.groupby(["family", "alpha"])["displacement_rank"].max().dropna())

    def place_of(self, family: str | None) -> int:
        return self._families.index(family) if family in self._families else len(self._families)

    def structure(self, row: Keys) -> str | None:
        return self._structures.get(row.get("family"))

    def rank(self, row: Keys, alpha: float | None = None) -> float:
        """Return the true displacement rank, which may exceed the `alpha` that the family was given."""
        alpha = row["alpha"] if alpha is None else alpha
        known = sorted((given, rank) for (family, given), rank in self._ranks.items() if family == row.get("family"))
        return float(np.interp(alpha, [given for given, _ in known], [rank for _, rank in known]) if known else alpha)

    def series(self, row: Keys) -> str:
        return f"{variant_name(row)} on {self.problem(row)}"

    def problem(self, row: Keys, *, sizes: bool = True, ranks: bool = True) -> str:
        def has(key: str) -> bool:
            return key in row and pd.notna(row[key])

        parts = [row["family"]] if has("family") else []
        if ranks and has("alpha") and (not parts or parts[0].endswith("-like") or ":" in parts[0]):
            parts.append(f"α={self.rank(row):.0f}")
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
