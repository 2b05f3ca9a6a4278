"""Which trials are still to do, and in what order. Nothing here knows of Dask or files."""

from typing import Protocol

from harness.trial.spec import Job, Row


class Plan(Protocol):
    label: str
    # In trials, or in draws for a failure study.
    done: int
    total: int

    def next_job(self, slots: int) -> Job | None:
        """None while nothing can start. `slots` is how many jobs the cluster runs at once."""

    def accept(self, job: Job, rows: list[Row]) -> None: ...

    def take_rows(self) -> list[Row]:
        """The rows that have become final since the last call."""

    def estimate(self) -> tuple[float, int]:
        """The seconds of work left where finished trials tell, and the number of trials for which they do not."""
