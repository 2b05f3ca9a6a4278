"""What is known of each trial so far, and whether that settles it."""

from collections.abc import Collection, Iterable
from math import inf

from harness.trial.row import Row
from harness.trial.spec import FAULT_STATUSES, Conditions, Trial


def was_passed_over(row: Row) -> bool:
    return row.status == "skipped" and row.cause in ("limit", "errors")


class Ledger:
    # Plans need only these columns of the stored rows.
    COLUMNS = ("cause", "wall_seconds", "elapsed_seconds", "limit_seconds", "limit_bytes", "draws", "detected", "wrong")

    def __init__(self, stored: Iterable[Row] = (), redone: Collection[str] = ()) -> None:
        """The stored trials whose ids are in `redone` count as not done."""
        self.rows: dict[Trial, Row] = {}
        # For each cell of a failure study, this holds the batches that counted, by their first draw.
        self.batches: dict[Trial, dict[int, Row]] = {}
        self._tried_now: set[Trial] = set()
        # A batch that is redone keeps its number of draws, so that it replaces the stored one exactly.
        self.redone_batches: dict[Trial, int] = {}
        for row in stored:
            if not redone or row.trial.id not in redone:
                self.add([row])
            elif row.draws:
                self.redone_batches[row.trial] = row.draws
        self._tried_now.clear()

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            # A run may have a million rows, so only what plans need is kept.
            self.rows[row.trial] = kept = Row(row.trial, row.status, **{key: getattr(row, key) for key in self.COLUMNS})
            self._tried_now.add(row.trial)
            if row.draws:
                self.batches.setdefault(row.trial._replace(repeat=0), {})[row.trial.repeat] = kept

    def settled(self, trial: Trial, conditions: Conditions) -> Row | None:
        """Return the trial's row, unless the trial should run.

        Each new run tries a fault again, and also a trial that hit a limit that has since been raised.
        """
        row = self.rows.get(trial)
        if row is None or was_passed_over(row):
            return None
        if trial in self._tried_now:
            return row
        if row.status == "timeout":
            return row if (conditions.seconds or inf) <= (row.limit_seconds or 0) else None
        if row.status == "out-of-memory":
            return row if (conditions.memory or inf) <= (row.limit_bytes or 0) else None
        return None if row.status in FAULT_STATUSES else row
