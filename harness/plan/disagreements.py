"""Comparing the answers of all methods on one matrix, and settling a disagreement by an oracle."""

import logging
from collections import defaultdict
from collections.abc import Iterable

from harness.trial.row import Row
from harness.trial.spec import Conditions, Job

_log = logging.getLogger("harness")

Question = tuple[str | None, str]


def _question(row: Row) -> Question:
    return row.matrix_id, row.trial.target


def describe(row: Row) -> str:
    trial = row.trial
    return f"{trial.method} on {trial.family}, field {trial.field}, n = {trial.n} (trial {trial.id})"


class Answers:
    """Says at once when a row is wrong, or disagrees with an earlier one."""

    COLUMNS = ("matrix_id", "answer")

    def __init__(self) -> None:
        self._first: dict[Question, tuple[str, str]] = {}
        self.disputed: set[Question] = set()

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if not row.answer:
                continue
            if row.status == "wrong":
                _log.error(f"WRONG ANSWER: {describe(row)} disagrees with the oracle")
                continue
            answer, method = self._first.setdefault(_question(row), (row.answer, row.trial.method))
            if answer != row.answer:
                self.disputed.add(_question(row))
                _log.error(f"DISAGREEMENT: {describe(row)} disagrees with {method}")


class OraclePlan:
    """Stores again, as wrong, each disputed row that the oracle contradicts."""

    label = "disagreements"

    def __init__(self, rows: Iterable[Row], disputed: set[Question]) -> None:
        self._parties: dict[Question, list[Row]] = defaultdict(list)
        for row in rows:
            if row.status == "ok" and _question(row) in disputed:
                self._parties[_question(row)].append(row)
        self._cases = {rows[0].trial: rows for rows in self._parties.values()}
        self._waiting, self._rows = list(self._cases), list[Row]()
        self.done, self.total = 0, len(self._cases)

    def next_job(self, slots: int) -> Job | None:
        return Job("oracle", (self._waiting.pop(),), Conditions()) if self._waiting else None

    def accept(self, job: Job, rows: list[Row]) -> None:
        self.done += 1
        right = rows[0].answer
        self._rows += [row.marked_wrong() for row in self._cases[job.trials[0]] if right and row.answer != right]

    def take_rows(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def estimate(self) -> tuple[float, int]:
        return 0.0, len(self._waiting)
