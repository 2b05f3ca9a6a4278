"""What a trial is. Its name is a hash of its content, so a reordered or extended grid finds it again."""

import hashlib
import json
from collections.abc import Mapping
from math import ceil
from typing import Any, Literal, NamedTuple

Row = dict[str, Any]

LIMIT_STATUSES = ("timeout", "out-of-memory")
FAULT_STATUSES = ("crashed", "error")


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


class Trial(NamedTuple):
    """Stored results depend on the order and meaning of these fields. None marks one that does not apply."""

    kind: str
    method: str
    family: str
    field: int
    alpha: int
    n: int = 0
    # In a failure study, the index of the first draw of a batch.
    repeat: int = 0
    seed: int = 0
    m_rule: str | None = None
    r_rule: str | None = None
    invert: bool = False
    extra_terms: int | None = None
    target: str = "charpoly"
    threads: int = 1
    # In a crossover search, the method that runs next to this one.
    rival: str | None = None

    @staticmethod
    def of(row: Mapping[str, Any]) -> "Trial":
        return Trial(*(row[name] for name in Trial._fields))

    @property
    def id(self) -> str:
        return digest(*self)

    @property
    def matrix_seed(self) -> int:
        """The same for all methods and all repeats of a cell."""
        return int(digest(self.seed, self.family, self.field, self.alpha, self.n), 16)

    @property
    def fixed_block_size(self) -> int | None:
        """m, where the rule gives it without the method's help."""
        if self.m_rule is None or self.m_rule in ("auto", "paper"):
            return None
        if self.m_rule.startswith("n^"):
            return max(1, ceil(self.n ** float(self.m_rule[2:]) - 1e-9))
        return int(self.m_rule)

    def row(self, status: str, **results: Any) -> Row:
        return {"trial_id": self.id, **self._asdict(), "status": status, **results}


class Conditions(NamedTuple):
    """How a trial runs. They are no part of its name."""

    seconds: float | None = None
    memory: int | None = None
    min_seconds: float = 0.0


class Job(NamedTuple):
    """Trials that run one after another on one worker."""

    action: Literal["time", "count", "referee"]
    trials: tuple[Trial, ...]
    conditions: Conditions
    expected_seconds: float = float("inf")
    draws: int = 1
