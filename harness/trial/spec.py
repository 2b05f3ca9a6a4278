"""What a trial is. Its name is a hash of its content, so a reordered or extended grid finds it again."""

import hashlib
import json
from collections.abc import Mapping
from math import ceil
from typing import Any, Literal, NamedTuple

LIMIT_STATUSES = ("timeout", "out-of-memory")
FAULT_STATUSES = ("crashed", "error")
# The number of fields of `Trial`, from the first, that every id includes.
_FIELDS_IN_EVERY_ID = 15


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


def code_name(method_version: str | None, family_version: str | None) -> str:
    """Return the name under which the user's code of a trial is stored. The two may share a module."""
    return "-".join(filter(None, (method_version, family_version)))


class Trial(NamedTuple):
    """One method on one matrix. None marks a field that does not apply.

    Stored ids depend on the order and meaning of these fields. A new one goes last, with a default that means
    what trials did without it. It enters the id only where it differs from that default, so old ids stay.
    """

    kind: str
    method: str
    family: str
    field: int
    alpha: int
    n: int = 0
    # In a failure study, this is the index of the first draw of a batch.
    repeat: int = 0
    seed: int = 0
    m_rule: str | None = None
    r_rule: str | None = None
    invert: bool = False
    extra_terms: int | None = None
    target: str = "charpoly"
    threads: int = 1
    # In a crossover search, this method runs next to this one.
    rival: str | None = None
    # The rule "paper" takes the paper's m for this exponent of matrix multiplication.
    omega: float = 3.0
    certificate: bool = True
    # These are digests of a user's own code, so that an edit makes new trials.
    method_version: str | None = None
    family_version: str | None = None
    # This is JSON: the values of the parameters that a user's own method takes from the grid.
    parameters: str | None = None

    @staticmethod
    def of(row: Mapping[str, Any]) -> "Trial":
        return Trial(**{name: row[name] for name in Trial._fields if name in row})

    @property
    def id(self) -> str:
        later = zip(self._fields[_FIELDS_IN_EVERY_ID:], self[_FIELDS_IN_EVERY_ID:], strict=True)
        options = [(name, value) for name, value in later if value != self._field_defaults[name]]
        return digest(*self[:_FIELDS_IN_EVERY_ID], *options)

    @property
    def matrix_seed(self) -> int:
        """Return the seed of the matrices, which is the same for all methods and all repeats of a cell."""
        return int(digest(self.seed, self.family, self.field, self.alpha, self.n), 16)

    @property
    def fixed_block_size(self) -> int | None:
        """Return m if the rule gives it without the method's help, and otherwise None."""
        if self.m_rule is None or self.m_rule in ("auto", "paper"):
            return None
        if self.m_rule.startswith("n^"):
            return max(1, ceil(self.n ** float(self.m_rule[2:]) - 1e-9))
        return int(self.m_rule)


class Conditions(NamedTuple):
    """How a trial runs. They are no part of its name."""

    seconds: float | None = None
    memory: int | None = None
    min_seconds: float = 0.0


class Job(NamedTuple):
    """Trials that run one after another on one worker."""

    action: Literal["time", "count", "oracle"]
    trials: tuple[Trial, ...]
    conditions: Conditions
    expected_seconds: float = float("inf")
    draws: int = 1
