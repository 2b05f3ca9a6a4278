"""Comparing the answers of all methods on one matrix, and settling a disagreement by an oracle."""

import logging
from collections import defaultdict
from collections.abc import Iterable

from harness.trial.spec import Conditions, Job, Row, Trial

_log = logging.getLogger("harness")

Question = tuple[str, str]


def _question(row: Row) -> Question:
    return row["matrix_id"], row["target"]


def describe(row: Row) -> str:
    return f"{row['method']} on {row['family']}, field {row['field']}, n = {row['n']} (trial {row['trial_id']})"


class Answers:
    """Says at once when a row is wrong, or disagrees with an earlier one."""

    COLUMNS = ("matrix_id", "answer")

    def __init__(self) -> None:
        self._first: dict[Question, tuple[str, str]] = {}
        self.disputed: set[Question] = set()

    def add(self, rows: Iterable[Row]) -> None:
        for row in (row for row in rows if row.get("answer")):
            if row["status"] == "wrong":
                _log.error(f"WRONG ANSWER: {describe(row)} disagrees with the oracle")
                continue
            answer, method = self._first.setdefault(_question(row), (row["answer"], row["method"]))
            if answer != row["answer"]:
                self.disputed.add(_question(row))
                _log.error(f"DISAGREEMENT: {describe(row)} disagrees with {method}")


class RefereePlan:
    """Stores again, as wrong, each disputed row that the oracle contradicts."""

    label = "disagreements"

    def __init__(self, rows: Iterable[Row], disputed: set[Question]) -> None:
        self._parties: dict[Question, list[Row]] = defaultdict(list)
        for row in rows:
            if row["status"] == "ok" and _question(row) in disputed:
                self._parties[_question(row)].append(row)
        self._cases = {Trial.of(rows[0]): rows for rows in self._parties.values()}
        self._waiting, self._rows = list(self._cases), list[Row]()
        self.done, self.total = 0, len(self._cases)

    def next_job(self, slots: int) -> Job | None:
        return Job("referee", (self._waiting.pop(),), Conditions()) if self._waiting else None

    def accept(self, job: Job, rows: list[Row]) -> None:
        self.done += 1
        right = rows[0].get("answer")
        verdict = {"status": "wrong", "message": "the polynomial differs from the oracle's"}
        self._rows += [row | verdict for row in self._cases[job.trials[0]] if right and row["answer"] != right]

    def take_rows(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def estimate(self) -> tuple[float, int]:
        return 0.0, len(self._waiting)
