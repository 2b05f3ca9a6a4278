"""What is known of each trial so far, and whether that settles it."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from harness.trial.spec import FAULT_STATUSES, Conditions, Row, Trial


class Entry(NamedTuple):
    status: str
    cause: str | None
    wall_seconds: float | None
    elapsed_seconds: float | None
    limit_seconds: float | None
    limit_bytes: int | None
    draws: int | None
    detected: int | None
    wrong: int | None

    @property
    def was_passed_over(self) -> bool:
        return self.status == "skipped" and self.cause == "limit"


class Ledger:
    COLUMNS = ("trial_id", *Entry._fields, *Trial._fields)

    def __init__(self, stored: Iterable[Row] = ()) -> None:
        self.entries: dict[str, Entry] = {}
        # For each cell of a failure study, the batches that counted, by their first draw.
        self.batches: dict[Trial, dict[int, Entry]] = {}
        self._tried_now: set[str] = set()
        self.add(stored)
        self._tried_now.clear()

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.entries[row["trial_id"]] = entry = Entry._make(map(row.get, Entry._fields))
            self._tried_now.add(row["trial_id"])
            if entry.draws:
                self.batches.setdefault(Trial.of(row)._replace(repeat=0), {})[row["repeat"]] = entry

    def settled(self, trial_id: str, conditions: Conditions) -> Entry | None:
        """Faults are tried again in each new run, and so is what hit a limit that has since been raised."""
        entry = self.entries.get(trial_id)
        if entry is None or entry.was_passed_over:
            return None
        if trial_id in self._tried_now:
            return entry
        if entry.status == "timeout":
            return entry if (conditions.seconds or inf) <= (entry.limit_seconds or 0) else None
        if entry.status == "out-of-memory":
            return entry if (conditions.memory or inf) <= (entry.limit_bytes or 0) else None
        return None if entry.status in FAULT_STATUSES else entry
