"""Which trials are still to do, and in what order. Nothing here knows of Dask or files."""

from typing import Protocol

from harness.trial.row import Row
from harness.trial.spec import Job


class Plan(Protocol):
    label: str
    # These count trials, or draws in a failure study.
    done: int
    total: int

    def next_job(self, slots: int) -> Job | None:
        """Return the next job, or None while nothing can start. `slots` is how many jobs the cluster runs at once."""

    def accept(self, job: Job, rows: list[Row]) -> None: ...

    def take_rows(self) -> list[Row]:
        """Return the rows that have become final since the last call."""

    def estimate(self) -> tuple[float, int]:
        """Return the seconds of work left, as far as finished trials tell, and the number of trials left unknown."""
