"""The order of timing trials.

It is random, with two exceptions. Under a limit, each series climbs its sizes in turn, so that those past
the limit are never started; the first trial of each size goes ahead. And a trial that is long against all the
work that is left goes ahead, so that no worker finishes alone.
"""

import random
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterable
from math import inf, log
from time import monotonic

from harness.plan.grid import Series
from harness.plan.ledger import Ledger
from harness.trial.spec import LIMIT_STATUSES, Conditions, Job, Row, Trial

# Short trials travel together, up to this long, because each task costs the scheduler a few milliseconds.
_JOB_SECONDS = 0.25
# A trial is long if it would take this share of one worker's remaining time.
_LONG_SHARE = 1 / 8
# Only for ordering trials of which nothing is known yet.
_GUESSED_SECONDS_PER_ENTRY = 1e-8

# Sizes of a series, each with its number of repeats.
Request = tuple[Series, Conditions, Iterable[int], int]


class _Ladder:
    """The sizes of one series."""

    def __init__(self, series: Series, conditions: Conditions) -> None:
        self.series, self.conditions = series, conditions
        self.pending: dict[int, list[tuple[Trial, ...]]] = {}
        self.locked: deque[int] = deque()
        self.frontier = 0
        self.limited_at: float = inf
        self._seconds: dict[int, float] = {}
        self._measured: list[int] = []

    def observe(self, n: int, status: str, seconds: float | None) -> None:
        if status in LIMIT_STATUSES:
            self.limited_at = min(self.limited_at, n)
        if seconds is not None:
            if n not in self._seconds:
                insort(self._measured, n)
            # The least, since a first trial also pays for starting the child and loading kernels.
            self._seconds[n] = min(seconds * len(self.series), self._seconds.get(n, inf))

    def has_result(self, n: int) -> bool:
        return n in self._seconds

    def seconds(self, n: int) -> float | None:
        """Expected for one repeat: from this size, or along the slope of its neighbours."""
        if n in self._seconds or not self._measured:
            return self._seconds.get(n)
        above = min(bisect_left(self._measured, n), len(self._measured) - 1)
        low, high = self._measured[max(above - 1, 0)], self._measured[above]
        slope = log(self._seconds[high] / self._seconds[low]) / log(high / low) if low < high else 2
        slope = min(max(slope, 1.5 if n > high else 0), 3)
        return min(self._seconds[high] * (n / high) ** slope, (self.conditions.seconds or inf) * len(self.series))


Rung = tuple[_Ladder, int]


class TimingPlan:
    def __init__(self, label: str, requests: Iterable[Request], ledger: Ledger, seed: int) -> None:
        self.label, self.done, self.total = label, 0, 0
        self._ledger, self._random = ledger, random.Random(seed)
        self._ladders: dict[tuple[Series, Conditions], _Ladder] = {}
        self._owners: dict[Trial, _Ladder] = {}
        # One entry for each trial that may start, and for each that should go ahead. Used entries stay behind.
        self._open: list[Rung] = []
        self._scouts: list[Rung] = []
        self._long: list[Rung] = []
        self._next_review = 0.0
        self._rows: list[Row] = []
        seen: set[str] = set()
        for series, conditions, sizes, repeats in requests:
            ladder = self._ladders.setdefault((series, conditions), _Ladder(series, conditions))
            for n in sizes:
                self._add(ladder, n, repeats, seen)
        for ladder in self._ladders.values():
            ladder.locked.extend(sorted(n for n, units in ladder.pending.items() if units))
            self._advance(ladder)

    def _add(self, ladder: _Ladder, n: int, repeats: int, seen: set[str]) -> None:
        for repeat in range(repeats):
            missing = []
            for trial in (member._replace(n=n, repeat=repeat) for member in ladder.series):
                if (trial_id := trial.id) in seen:
                    continue
                seen.add(trial_id)
                self.total += 1
                if entry := self._ledger.settled(trial_id, ladder.conditions):
                    self.done += 1
                    ladder.observe(n, entry.status, entry.elapsed_seconds)
                else:
                    missing.append(trial)
            if missing:
                self._random.shuffle(missing)
                ladder.pending.setdefault(n, []).append(tuple(missing))

    def _advance(self, ladder: _Ladder) -> None:
        """Skip what lies past a limit, and open what may now start."""
        for n in [n for n in ladder.pending if n > ladder.limited_at] if ladder.limited_at < inf else ():
            for trial in (trial for unit in ladder.pending.pop(n) for trial in unit):
                self.done += 1
                entry = self._ledger.entries.get(trial.id)
                if entry is None or not entry.was_passed_over:
                    message = f"this series hit a limit at n = {ladder.limited_at}"
                    self._rows.append(trial.row("skipped", cause="limit", message=message))
        is_gated = bool(ladder.conditions.seconds or ladder.conditions.memory)
        while ladder.locked and not ladder.frontier:
            n = ladder.locked.popleft()
            self._open += [(ladder, n)] * len(ladder.pending.get(n, ()))
            if is_gated and ladder.locked and not ladder.has_result(n):
                ladder.frontier = n
                self._scouts.append((ladder, n))

    def _review(self, slots: int) -> None:
        """Find the long trials. This looks at every size, so it gets only a small share of the time."""
        started = monotonic()
        if slots == 1 or started < self._next_review:
            return
        rungs, work = [], 0.0
        for ladder in self._ladders.values():
            for n, units in ladder.pending.items():
                seconds = ladder.seconds(n) or _GUESSED_SECONDS_PER_ENTRY * n * n
                work += seconds * len(units)
                if units and seconds > _JOB_SECONDS and (not ladder.locked or n < ladder.locked[0]):
                    rungs.append((seconds, ladder, n))
        rungs.sort(key=lambda rung: rung[0])
        self._long = [
            (ladder, n)
            for seconds, ladder, n in rungs
            if seconds > _LONG_SHARE * work / slots
            for _ in ladder.pending[n]
        ]
        self._next_review = started + 50 * (monotonic() - started)

    def _peek(self) -> list[Rung] | None:
        """The list whose last entry goes next."""
        for rungs in (self._scouts, self._long, self._open):
            while rungs:
                if rungs is not self._long:
                    pick = self._random.randrange(len(rungs))
                    rungs[pick], rungs[-1] = rungs[-1], rungs[pick]
                ladder, n = rungs[-1]
                if ladder.pending.get(n):
                    return rungs
                rungs.pop()
        return None

    def next_job(self, slots: int) -> Job | None:
        self._review(slots)
        trials: list[Trial] = []
        total, conditions = 0.0, Conditions()
        while rungs := self._peek():
            ladder, n = rungs[-1]
            # A trial shares a job only if its own size is known to be quick, or it could hold up the others.
            seconds = (ladder.seconds(n) or inf) if ladder.has_result(n) else inf
            if trials and (total + seconds > _JOB_SECONDS or ladder.conditions != conditions):
                break
            rungs.pop()
            unit = ladder.pending[n].pop()
            self._owners.update(dict.fromkeys(unit, ladder))
            trials += unit
            total, conditions = total + seconds, ladder.conditions
        return Job("time", tuple(trials), conditions, total) if trials else None

    def accept(self, job: Job, rows: list[Row]) -> None:
        self._rows += rows
        self.done += len(rows)
        ladders = [self._owners.pop(trial) for trial in job.trials]
        for ladder, row in zip(ladders, rows, strict=True):
            ladder.observe(row["n"], row["status"], row.get("elapsed_seconds"))
            if row["n"] == ladder.frontier:
                ladder.frontier = 0
        for ladder in dict.fromkeys(ladders):
            self._advance(ladder)

    def take_rows(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def estimate(self) -> tuple[float, int]:
        seconds, unknown = 0.0, 0
        for ladder in self._ladders.values():
            for n, units in ladder.pending.items():
                each = ladder.seconds(n)
                seconds += (each or 0) * len(units)
                unknown += sum(map(len, units)) if each is None else 0
        return seconds, unknown
