"""The record of one trial. Its fields and those of `Trial` are the stored columns, and are declared nowhere else."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from datetime import datetime
from typing import Any

from harness.trial.spec import Trial


@dataclass(frozen=True, slots=True)
class Row:
    """What came of a trial. docs/results-format.md explains each column.

    A DataFrame shows each key of a map as a column, whose name starts with the map's prefix.
    """

    trial: Trial = field(metadata={"is_column": False})
    status: str
    _: KW_ONLY
    cause: str | None = None
    message: str | None = None
    traceback: str | None = None

    # The matrix.
    structure: str | None = None
    displacement_rank: int | None = None
    matrix_id: str | None = None

    # What the method did.
    m: int | None = None
    r: int | None = None
    s: int | None = None
    terms: int | None = None
    route: str | None = None
    certified: bool | None = None
    answer: str | None = None
    # A user's own method may declare the exponent of n in its cost.
    expected_exponent: float | None = None

    # What it cost.
    wall_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_bytes: int | None = None
    operations: int | None = None
    loops: int | None = None
    stage_seconds: dict[str, float] | None = field(default=None, metadata={"prefix": "seconds_"})
    stage_operations: dict[str, int] | None = field(default=None, metadata={"prefix": "operations_"})
    # This is JSON: for each stage, the operations in matrix products, by the least dimension of the product.
    products: str | None = None

    # A batch of a failure study.
    draws: int | None = None
    detected: int | None = None
    wrong: int | None = None
    stopped_early: bool | None = None
    detected_draws: list[int] | None = None
    wrong_draws: list[int] | None = None
    causes: dict[str, int] | None = field(default=None, metadata={"prefix": "failures_"})
    # The index and the cause of every failed draw. The plan sums them up into the columns above.
    failures: list[tuple[int, str]] | None = field(default=None, metadata={"is_column": False})

    # Where and how it ran.
    limit_seconds: float | None = None
    limit_bytes: int | None = None
    elapsed_seconds: float | None = None
    environment: str | None = None
    code: str | None = None
    cpu: str | None = None
    libraries: str | None = None
    neighbours: int | None = None
    reference_seconds: float | None = None
    finished_at: datetime | None = None
    serial: int = 0

    def marked_wrong(self) -> "Row":
        return replace(self, status="wrong", message="the polynomial differs from the oracle's")

    def columns(self) -> dict[str, Any]:
        """Return the value of each stored column."""
        own = {column.name: getattr(self, column.name) for column in COLUMNS}
        return {"trial_id": self.trial.id, **self.trial._asdict(), "field": str(self.trial.field), **own}

    @staticmethod
    def from_columns(stored: Mapping[str, Any]) -> "Row":
        """Undo `columns`. Those that are absent take their defaults."""
        values = {column.name: stored[column.name] for column in COLUMNS if column.name in stored}
        # Arrow gives a map as a list of pairs.
        maps: dict[str, Any] = {name: dict(values[name]) for name in PREFIXES if values.get(name) is not None}
        return Row(Trial.of({**stored, "field": int(stored["field"])}), **values | maps)


COLUMNS = [column for column in fields(Row) if column.metadata.get("is_column", True)]
PREFIXES = {column.name: column.metadata["prefix"] for column in COLUMNS if "prefix" in column.metadata}
