"""The error that the harness raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class HarnessError(Exception):
    """Bad input, or a run that cannot go on. The message is meant for the user, and says why."""


def unknown(what: str, given: object, allowed: Iterable[str]) -> str:
    """Say that a word is unknown, and which are allowed.

    >>> unknown("key", "metod", ["method", "n"])
    "unknown key 'metod'. Did you mean 'method'? Allowed: method, n"
    """
    choices = list(allowed)
    hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(str(given)[:80], choices, 1))
    return f"unknown {what} {excerpt(given)}.{hint} Allowed: {', '.join(choices)}"


def excerpt(value: object, width: int = 60) -> str:
    shown = repr(value)
    return shown if len(shown) <= width else shown[: width - 3] + "..."
