"""Every asv benchmark once, at small sizes, in this process: asv would start one for each case."""

import inspect
import math
import pkgutil
from importlib import import_module
from itertools import product

import pytest

from experiments import benchmarks
from experiments.benchmarks.common import Benchmark

MODULES = [import_module(f"{benchmarks.__name__}.{found.name}") for found in pkgutil.iter_modules(benchmarks.__path__)]
KINDS = ("time_", "track_", "peakmem_")


# These start clusters, or compile kernels that no other quick test needs.
SLOW = ("Methods", "Fields", "Throughput", "ManyTrials")
SUITES = [
    pytest.param(suite, id=suite.__name__, marks=pytest.mark.slow if suite.__name__ in SLOW else ())
    for suite in Benchmark.__subclasses__()
]


@pytest.mark.parametrize("suite", SUITES)
def test_every_benchmark_runs(suite, monkeypatch):
    monkeypatch.setenv("CHARLAB_BENCH_SMALL", "1")
    instance, ran = suite(), set()
    cached = [instance.setup_cache()] if hasattr(suite, "setup_cache") else []
    for case in product(*getattr(suite, "params", ())):
        try:
            getattr(instance, "setup", lambda *_: None)(*case)
        except NotImplementedError:
            continue
        for name, benchmark in inspect.getmembers(instance, inspect.ismethod):
            if name.startswith(KINDS):
                value = benchmark(*cached, *case)
                assert 0 < value < math.inf if name.startswith("track_") else value is None
                ran.add(name)
    assert ran == {name for name in dir(suite) if name.startswith(KINDS)} != set()
