"""What the harness costs beyond its trials. Each run starts its own local cluster, and that counts too."""

import resource
import tempfile
from typing import Any

import numpy as np

import algos
import harness
from algos import lab

from . import common
from .common import seconds, sized, tracked


def _run(experiment: dict[str, Any], workers: int) -> tuple[float, float]:
    """Return the seconds that it takes to run the experiment, and to load its trials."""
    with tempfile.TemporaryDirectory() as folder:
        return seconds(lambda: harness.run(experiment, folder, workers=workers)), seconds(lambda: harness.load(folder))


def _small_trials(count: int) -> dict[str, Any]:
    return {"repeats": count, "min_seconds": 0, "grid": {"method": "flint", "n": 4}}


class ManyTrials(common.Benchmark):
    timeout = 1800

    def setup_cache(self) -> dict[str, float]:
        count = sized(100_000, 10)
        tenth, (whole, load) = _run(_small_trials(count // 10), 2)[0], _run(_small_trials(count), 2)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        return {"each": whole / count, "growth": whole / tenth, "load": load, "peak": peak}

    @tracked("seconds")
    def track_time_per_trial(self, measured: dict[str, float]) -> float:
        return measured["each"]

    @tracked("ratio")
    def track_time_over_that_of_a_tenth(self, measured: dict[str, float]) -> float:
        return measured["growth"]

    @tracked("seconds")
    def track_load(self, measured: dict[str, float]) -> float:
        return measured["load"]

    @tracked("MiB")
    def track_driver_memory(self, measured: dict[str, float]) -> float:
        return measured["peak"]


class Throughput(common.Benchmark):
    """Rates are taken between the first stored row and the last, so that they leave out the cluster's start."""

    @staticmethod
    def _seconds_per_unit(experiment: dict[str, Any], workers: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            trials = harness.run(experiment, folder, workers=workers).sort_values("finished_at")
        steady = trials.iloc[workers - 1 :]
        elapsed = steady["finished_at"].iloc[-1] - steady["finished_at"].iloc[0]
        return float(elapsed.total_seconds() / steady["draws"].fillna(1).iloc[1:].sum())

    @tracked("ratio")
    def track_two_workers_over_one(self) -> float:
        grid = {"method": "structured-inverse", "n": sized(12_000, 8)}
        # The least of several turns, since a virtual core's speed changes with the host's load.
        turns = [
            [self._seconds_per_unit({"repeats": sized(12, 2) * k, "grid": grid}, k) for k in (1, 2)]
            for _ in range(sized(6, 1))
        ]
        one, two = np.min(turns, axis=0)
        return float(two / one)

    @tracked("ratio")
    def track_failure_draw_over_bare_loop(self) -> float:
        draws, rng = sized(10_000, 20), np.random.default_rng(1)

        def loop() -> None:
            for _ in range(draws // 4):
                column, row = rng.integers(0, 65537, (2, 16))
                toeplitz = algos.toeplitz(column, [column[0], *row[1:]], field=65537)
                try:
                    found = lab.run(toeplitz, "charpoly", "structured-inverse", 4, bare=True)
                except algos.NotGenericError:
                    continue
                assert found.coefficients == algos.charpoly(toeplitz, "flint").coefficients

        grid = {"method": "structured-inverse", "field": 65537, "n": 16, "m": 4}
        each = self._seconds_per_unit({"kind": "failure", "max_trials": draws, "grid": grid}, 1)
        return each / (seconds(loop, 2) / (draws // 4))
