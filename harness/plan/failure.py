"""The batches of a failure study.

The draws of a cell are numbered, and a cell ends exactly at its `max_failures`-th failure or its last draw.
Batches run ahead in parallel, but count strictly in order, so the totals depend on no worker's speed.
"""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import replace
from math import ceil, inf

from harness.experiment.schema import Grid
from harness.plan.ledger import Ledger
from harness.trial.row import Row
from harness.trial.spec import Job, Trial

# Each cell keeps the indices of this many detected failures, and of as many wrong answers.
MAX_KEPT_DRAWS = 1000

_BATCH_SECONDS = 1.0
_FIRST_BATCH = 8
_GROWTH = 8


class _Cell:
    def __init__(self, trial: Trial, grid: Grid, ledger: Ledger) -> None:
        self.trial, self.conditions = trial, grid.conditions
        self.max_trials, self._max_failures = grid.max_trials or 0, grid.max_failures or inf
        self._stored = ledger.batches.get(trial, {}).copy()
        self._redone = ledger.redone_batches
        self._arrived: dict[int, Row] = {}
        self.counted = self._detected = self._wrong = 0
        self.seconds_per_draw: float | None = None
        self.running, self._halted = 0, False
        self._absorb_stored()
        self._handed_out = self.counted
        self._halted = bool(ledger.settled(trial._replace(repeat=self.counted), self.conditions))

    @property
    def is_over(self) -> bool:
        return self._halted or self.counted >= self.max_trials or self._detected + self._wrong >= self._max_failures

    @property
    def expected_end(self) -> int:
        """Return the draw at which the cell will stop, at the failure rate seen so far."""
        failures = self._detected + self._wrong
        return ceil(min(self.max_trials, self._max_failures * self.counted / failures if failures else inf))

    def _absorb(self, draws: int, detected: int, wrong: int, seconds: float | None) -> None:
        self.counted, self._detected, self._wrong = (
            self.counted + draws,
            self._detected + detected,
            self._wrong + wrong,
        )
        if seconds:
            self.seconds_per_draw = seconds / draws

    def _absorb_stored(self) -> None:
        while entry := self._stored.pop(self.counted, None):
            self._absorb(entry.draws or 0, entry.detected or 0, entry.wrong or 0, entry.elapsed_seconds)

    def next_job(self) -> Job | None:
        first = max(self._handed_out, self.counted)
        while first in self._stored:
            first += self._stored[first].draws or 0
        if (
            self.is_over
            or first >= self.max_trials
            or (self.running and (first >= self.expected_end or not self.counted))
        ):
            return None
        affordable = _BATCH_SECONDS / self.seconds_per_draw if self.seconds_per_draw else _FIRST_BATCH
        wanted = min(affordable, _GROWTH * self.counted or inf, 1.1 * self.expected_end - first + _FIRST_BATCH)
        wanted = self._redone.get(self.trial._replace(repeat=first), wanted)
        stop = min(first + max(1, int(wanted)), self.max_trials, *(start for start in self._stored if start > first))
        self._handed_out, self.running = stop, self.running + 1
        seconds = (stop - first) * (self.seconds_per_draw or inf)
        return Job("count", (self.trial._replace(repeat=first),), self.conditions, seconds, stop - first)

    def accept(self, row: Row) -> list[Row]:
        self.running -= 1
        self._arrived[row.trial.repeat], final = row, []
        while not self.is_over and self.counted in self._arrived:
            final.append(self._sum_up(self._arrived.pop(self.counted)))
            self._absorb_stored()
        return final

    def _sum_up(self, row: Row) -> Row:
        if row.failures is None or row.draws is None:
            self._halted = True
            return row
        failures, draws, room = row.failures, row.draws, self._max_failures - self._detected - self._wrong
        stopped = len(failures) >= room
        if stopped:
            failures = failures[: int(room)]
            draws = failures[-1][0] + 1 - row.trial.repeat
        wrong = [index for index, cause in failures if cause.startswith("wrong")]
        detected = [index for index, cause in failures if not cause.startswith("wrong")]
        row = replace(
            row,
            status="wrong" if wrong else "detected-failure" if detected else "ok",
            draws=draws,
            elapsed_seconds=(row.elapsed_seconds or 0) * draws / row.draws,
            detected=len(detected),
            wrong=len(wrong),
            causes=dict(Counter(cause for _, cause in failures)),
            detected_draws=detected[: max(0, MAX_KEPT_DRAWS - self._detected)],
            wrong_draws=wrong[: max(0, MAX_KEPT_DRAWS - self._wrong)],
            stopped_early=stopped,
            failures=None,
        )
        self._absorb(draws, len(detected), len(wrong), row.elapsed_seconds)
        return row


class FailurePlan:
    label = "failure draws"

    def __init__(self, requests: Iterable[tuple[Trial, Grid]], ledger: Ledger) -> None:
        # Of two grids that share a cell, the one with more draws decides.
        ordered = sorted(requests, key=lambda request: request[1].max_trials or 0)
        self._cells = {trial: _Cell(trial, grid, ledger) for trial, grid in dict(ordered).items()}
        self._turns = deque(cell for cell in self._cells.values() if not cell.is_over)
        self._rows: list[Row] = []
        self.done = sum(cell.counted for cell in self._cells.values())
        self.total = sum(map(self._extent, self._cells.values()))

    @staticmethod
    def _extent(cell: _Cell) -> int:
        return cell.counted if cell.is_over else cell.max_trials

    def next_job(self, slots: int) -> Job | None:
        for _ in range(len(self._turns)):
            cell = self._turns.popleft()
            if not cell.is_over:
                self._turns.append(cell)
                if job := cell.next_job():
                    return job
        return None

    def accept(self, job: Job, rows: list[Row]) -> None:
        cell = self._cells[job.trials[0]._replace(repeat=0)]
        counted, extent = cell.counted, self._extent(cell)
        self._rows += cell.accept(rows[0])
        self.done += cell.counted - counted
        self.total += self._extent(cell) - extent

    def take_rows(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def estimate(self) -> tuple[float, int]:
        left = [(cell.expected_end - cell.counted, cell.seconds_per_draw) for cell in self._turns if not cell.is_over]
        return sum(draws * (each or 0) for draws, each in left), sum(draws for draws, each in left if not each)
