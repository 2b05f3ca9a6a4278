"""The order of timing trials.

It is random, with three exceptions. The methods that have the same problem and size follow each other, so that they
meet the machine in the same state. Under a limit, each series takes its sizes in increasing order, so that those past
the limit are never started; the first trial of each size goes ahead. And a trial that is long against all the
work that is left goes ahead, so that no worker finishes alone.
"""

import random
from bisect import bisect_left, insort
from collections import defaultdict, deque
from collections.abc import Iterable
from math import inf, log
from time import monotonic

from harness.plan.grid import TrialGroup
from harness.plan.ledger import Ledger, was_passed_over
from harness.trial.row import Row
from harness.trial.spec import FAULT_STATUSES, LIMIT_STATUSES, Conditions, Job, Trial

# Short trials travel together, up to this long, because each task costs the scheduler a few milliseconds.
_JOB_SECONDS = 0.25
# A trial is long if it would take this share of one worker's remaining time.
_LONG_SHARE = 1 / 8
# This guess only orders the trials of which nothing is known yet.
_GUESSED_SECONDS_PER_ENTRY = 1e-8

_MAX_ERRORS = 3

# A request asks for some sizes of a series, each with the same number of repeats.
Request = tuple[TrialGroup, Conditions, Iterable[int], int]


class _Progress:
    """The sizes of one series."""

    def __init__(self, series: TrialGroup, conditions: Conditions) -> None:
        self.series, self.conditions = series, conditions
        self.pending: dict[int, list[tuple[Trial, ...]]] = {}
        # These sizes may not start until a trial of the awaited size has come back within the limits.
        self.held_sizes: deque[int] = deque()
        self.awaited_size = 0
        self.limited_at: float = inf
        self.cause = "limit"
        # For each method that has only erred so far, this holds the sizes at which it did.
        self._errors: dict[str, list[int]] = {trial.method: [] for trial in series}
        self._seconds: dict[int, float] = {}
        self._measured: list[int] = []

    def _note_error(self, sizes: list[int], n: int) -> None:
        """Stop a method that only errs. Smaller sizes still run, and a fault at one size alone stops no other."""
        sizes.append(n)
        is_general = len(set(sizes)) > 1 or self.pending.keys() <= {n}
        if len(sizes) >= _MAX_ERRORS and is_general and min(sizes) <= self.limited_at:
            self.limited_at, self.cause = min(sizes) - 1, "errors"

    def observe(self, row: Row) -> None:
        n, method, seconds = row.trial.n, row.trial.method, row.elapsed_seconds
        if row.status in LIMIT_STATUSES and n < self.limited_at:
            self.limited_at, self.cause = n, "limit"
        if row.status not in FAULT_STATUSES:
            self._errors.pop(method, None)
        elif method in self._errors:
            self._note_error(self._errors[method], n)
        # Trials of a known length travel together, which would let many faults through before a series is stopped.
        if seconds is not None and row.status not in FAULT_STATUSES:
            if n not in self._seconds:
                insort(self._measured, n)
            # The least time is kept, since a first trial also pays for starting the child and loading kernels.
            self._seconds[n] = min(seconds * len(self.series), self._seconds.get(n, inf))

    @property
    def problem(self) -> tuple[object, ...]:
        trial = self.series[0]
        return trial.seed, trial.family, trial.field, trial.alpha, trial.target

    def is_open(self, n: int) -> bool:
        return not self.held_sizes or n < self.held_sizes[0]

    def has_result(self, n: int) -> bool:
        return n in self._seconds

    def seconds(self, n: int) -> float | None:
        """Return the expected time of one repeat, from this size or along the slope of its neighbours."""
        if n in self._seconds or not self._measured:
            return self._seconds.get(n)
        above = min(bisect_left(self._measured, n), len(self._measured) - 1)
        low, high = self._measured[max(above - 1, 0)], self._measured[above]
        slope = log(self._seconds[high] / self._seconds[low]) / log(high / low) if low < high else 2
        slope = min(max(slope, 1.5 if n > high else 0), 3)
        return min(self._seconds[high] * (n / high) ** slope, (self.conditions.seconds or inf) * len(self.series))


_Cell = tuple[_Progress, int]


class TimingPlan:
    def __init__(self, label: str, requests: Iterable[Request], ledger: Ledger, seed: int) -> None:
        self.label, self.done, self.total = label, 0, 0
        self._ledger, self._random = ledger, random.Random(seed)
        self._progress: dict[tuple[TrialGroup, Conditions], _Progress] = {}
        self._owners: dict[Trial, _Progress] = {}
        # These hold one entry for each trial that may start, or that should go ahead. Used entries stay behind.
        self._open: list[_Cell] = []
        self._first_of_size: list[_Cell] = []
        self._long: list[_Cell] = []
        # This holds the other methods on the matrix whose trial has just been handed out.
        self._neighbours: list[_Cell] = []
        self._by_problem: defaultdict[tuple[object, ...], list[_Progress]] = defaultdict(list)
        self._next_review = 0.0
        self._rows: list[Row] = []
        seen: set[Trial] = set()
        for series, conditions, sizes, repeats in requests:
            progress = self._progress.setdefault((series, conditions), _Progress(series, conditions))
            for n in sizes:
                self._add(progress, n, repeats, seen)
        for progress in self._progress.values():
            progress.held_sizes.extend(sorted(n for n, units in progress.pending.items() if units))
            self._by_problem[progress.problem].append(progress)
            self._advance(progress)

    def _add(self, progress: _Progress, n: int, repeats: int, seen: set[Trial]) -> None:
        for repeat in range(repeats):
            missing = []
            for trial in (member._replace(n=n, repeat=repeat) for member in progress.series):
                if trial in seen:
                    continue
                seen.add(trial)
                self.total += 1
                if entry := self._ledger.settled(trial, progress.conditions):
                    self.done += 1
                    progress.observe(entry)
                else:
                    missing.append(trial)
            if missing:
                self._random.shuffle(missing)
                progress.pending.setdefault(n, []).append(tuple(missing))

    def _advance(self, progress: _Progress) -> None:
        """Skip what lies past a limit, and open what may now start."""
        for n in [n for n in progress.pending if n > progress.limited_at] if progress.limited_at < inf else ():
            for trial in (trial for unit in progress.pending.pop(n) for trial in unit):
                self.done += 1
                entry = self._ledger.rows.get(trial)
                if entry is None or not was_passed_over(entry):
                    why = f"hit a limit at n = {progress.limited_at}" if progress.cause == "limit" else "only erred"
                    self._rows.append(Row(trial, "skipped", cause=progress.cause, message=f"this series {why}"))
        has_limit = bool(progress.conditions.seconds or progress.conditions.memory)
        while progress.held_sizes and not progress.awaited_size:
            n = progress.held_sizes.popleft()
            self._open += [(progress, n)] * len(progress.pending.get(n, ()))
            if has_limit and progress.held_sizes and not progress.has_result(n):
                progress.awaited_size = n
                self._first_of_size.append((progress, n))

    def _review(self, slots: int) -> None:
        """Find the long trials. This looks at every size, so it gets only a small share of the time."""
        started = monotonic()
        if slots == 1 or started < self._next_review:
            return
        cells, work = [], 0.0
        for progress in self._progress.values():
            for n, units in progress.pending.items():
                seconds = progress.seconds(n) or _GUESSED_SECONDS_PER_ENTRY * n * n
                work += seconds * len(units)
                if units and seconds > _JOB_SECONDS and progress.is_open(n):
                    cells.append((seconds, progress, n))
        cells.sort(key=lambda cell: cell[0])
        self._long = [
            (progress, n)
            for seconds, progress, n in cells
            if seconds > _LONG_SHARE * work / slots
            for _ in progress.pending[n]
        ]
        self._next_review = started + 50 * (monotonic() - started)

    def _peek(self) -> list[_Cell] | None:
        """Return the list whose last entry goes next."""
        for cells in (self._first_of_size, self._neighbours, self._long, self._open):
            while cells:
                if cells is not self._long:
                    pick = self._random.randrange(len(cells))
                    cells[pick], cells[-1] = cells[-1], cells[pick]
                progress, n = cells[-1]
                if progress.pending.get(n):
                    return cells
                cells.pop()
        return None

    def next_job(self, slots: int) -> Job | None:
        self._review(slots)
        trials: list[Trial] = []
        total, conditions = 0.0, Conditions()
        while cells := self._peek():
            progress, n = cells[-1]
            # A trial shares a job only if its own size is known to be quick, or it could hold up the others.
            seconds = (progress.seconds(n) or inf) if progress.has_result(n) else inf
            if trials and (total + seconds > _JOB_SECONDS or progress.conditions != conditions):
                break
            cells.pop()
            if cells is self._open or cells is self._long:
                others = self._by_problem[progress.problem]
                self._neighbours += [(other, n) for other in others if other is not progress and other.is_open(n)]
            unit = progress.pending[n].pop()
            self._owners.update(dict.fromkeys(unit, progress))
            trials += unit
            total, conditions = total + seconds, progress.conditions
        return Job("time", tuple(trials), conditions, total) if trials else None

    def accept(self, job: Job, rows: list[Row]) -> None:
        self._rows += rows
        self.done += len(rows)
        progresses = [self._owners.pop(trial) for trial in job.trials]
        for progress, row in zip(progresses, rows, strict=True):
            progress.observe(row)
            if row.trial.n == progress.awaited_size:
                progress.awaited_size = 0
        for progress in dict.fromkeys(progresses):
            self._advance(progress)

    def take_rows(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def estimate(self) -> tuple[float, int]:
        seconds, unknown = 0.0, 0
        for progress in self._progress.values():
            for n, units in progress.pending.items():
                each = progress.seconds(n)
                seconds += (each or 0) * len(units)
                unknown += sum(map(len, units)) if each is None else 0
        return seconds, unknown
