"""Text in CSV, LaTeX and Markdown, where a user's words must stay words."""

import re
from typing import Any

import numpy as np
import pandas as pd

_LATEX = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "α": r"$\alpha$",
    "ω": r"$\omega$", "×": r"$\times$", "–": "--", "≥": r"$\geq$", "≤": r"$\leq$", "∞": r"$\infty$", "µ": r"$\mu$",
    "²": "$^2$", "…": r"\ldots{}",
    **{special: f"\\{special}" for special in "&%$#_{}"},
}  # fmt: skip


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return " ".join(map(str, value))
    # A spreadsheet would run these as formulas.
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ")[:1] in tuple("=+-@\t\r\n") else value


def csv(frame: pd.DataFrame, digits: int | None = None) -> str:
    texts = frame.select_dtypes(include=["object", "string"])
    safe = frame.assign(**{column: texts[column].map(_cell) for column in texts})
    return str(
        safe.rename(columns=_cell).to_csv(index=False, lineterminator="\n", float_format=digits and f"%.{digits}g")
    )


def latex(text: object) -> str:
    r"""Escape the text for LaTeX.

    >>> print(latex("a_b & 50% \\input"))
    a\_b \& 50\% \textbackslash{}input
    """
    return "".join(_LATEX.get(character, character) for character in str(text))


def markdown(text: object) -> str:
    return re.sub(r"[\\`*_\[\]<>|#&$~!]", r"\\\g<0>", " ".join(str(text).split()))
