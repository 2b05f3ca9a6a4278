"""The keys of an experiment file."""

from inspect import signature
from math import prod
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, model_validator

from algos import lab, theory
from harness.errors import unknown
from harness.experiment import values
from harness.experiment.values import integer, name, rule, several
from harness.trial.catalogue import PROBES
from harness.trial.families import FAMILIES, has_fixed_alpha
from harness.trial.spec import Conditions

_MANAGED_OPTIONS = (
    "scheduler", "name", "n_workers", "job_cls", "scheduler_cls", "loop", "asynchronous", "base_class_kwargs",
    "job_kwargs",
)  # fmt: skip
MAX_ROWS = 1_000_000
MAX_DRAWS = 10**10
KINDS = ("timing", "failure", "crossover")

_method = name("method", (*lab.METHODS, *PROBES), plugins=True)


def _pair(given: Any) -> tuple[str, ...]:
    pair = several(_method)(given)
    if len(pair) != 2:
        raise ValueError('must be a list of pairs of different methods, such as [["bsgs", "flint"]]')
    return tuple(pair)


def _pairs(given: Any) -> Any:
    is_one = isinstance(given, list | tuple) and bool(given) and isinstance(given[0], str)
    return several(_pair)([given] if is_one else given)


Parsed = BeforeValidator
# These go into a job script, so they hold nothing that a shell would read.
Word = Annotated[str, Field(pattern=r"^[\w.:,@+-]{1,100}$")]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict) and (strange := [key for key in table if key not in cls.model_fields]):
            raise ValueError(unknown("key", strange[0], cls.model_fields))
        return table


class Limits(_Table):
    seconds: Annotated[float | None, Parsed(values.duration)] = None
    memory: Annotated[int | None, Parsed(values.size_in_bytes)] = None


def _options_of_jobqueue() -> list[str]:
    try:
        from dask_jobqueue import core, slurm
    except ImportError:
        raise ValueError("further options need an extra: pip install 'charlab[slurm]'") from None
    names = (name for kind in (slurm.SLURMJob, core.Job, core.JobQueueCluster) for name in signature(kind).parameters)
    return [name for name in dict.fromkeys(names) if name not in _MANAGED_OPTIONS]


class Slurm(BaseModel):
    """A key that is not set takes its value from the user's configuration of Dask, and only then its default."""

    model_config = ConfigDict(frozen=True, extra="allow")

    jobs: Annotated[int, Parsed(integer(1, 10_000))] = 1
    cores: Annotated[int, Parsed(integer(1, 4096))] = 1
    memory: Annotated[int, Parsed(values.size_in_bytes)] = 4 << 30
    walltime: Word = "12:00:00"
    queue: Word | None = None
    account: Word | None = None
    interface: Word | None = None
    exclusive: StrictBool = True

    @model_validator(mode="after")
    def _known_options(self) -> Self:
        for key in self.model_extra or ():
            if key not in (allowed := _options_of_jobqueue()):
                raise ValueError(unknown("key", key, dict.fromkeys([*Slurm.model_fields, *allowed])))
        return self


class _Settings(_Table):
    """They stand at the top of a file, and a grid may override them."""

    kind: Annotated[str, Parsed(name("kind", KINDS))] = "timing"
    seed: Annotated[int, Parsed(integer(0, 2**63 - 1))] = 0
    repeats: Annotated[int, Parsed(integer(1, MAX_ROWS))] = 3
    max_trials: Annotated[int | None, Parsed(integer(1, MAX_DRAWS))] = None
    max_failures: Annotated[int | None, Parsed(integer(1, MAX_DRAWS))] = None
    min_seconds: Annotated[float, Field(ge=0, le=60)] = 0.01
    resolution: Annotated[float, Field(ge=0.01, le=1)] = 0.1
    target: Annotated[tuple[str, ...], Parsed(values.targets)] = ("charpoly",)
    threads: Annotated[tuple[int, ...], Parsed(several(integer(1, 1024)))] = (1,)
    limits: Limits = Limits()
    precision: Annotated[float | None, Field(ge=0.001, le=1)] = None
    budget: Annotated[float, Parsed(values.duration)] = 60.0


class Grid(_Settings):
    method: Annotated[tuple[str, ...], Parsed(several(_method))] = ()
    pairs: Annotated[tuple[tuple[str, str], ...], Parsed(_pairs)] = ()
    family: Annotated[tuple[str, ...], Parsed(several(name("family", FAMILIES, plugins=True)))] = ("toeplitz",)
    field: Annotated[tuple[int, ...], Parsed(several(values.field))] = (998244353,)
    n: Annotated[tuple[int, ...], Parsed(several(integer(1, lab.MAX_SIZE), ranges=True))]
    alpha: Annotated[tuple[int, ...], Parsed(several(integer(1, lab.MAX_SIZE), ranges=True))] = (2,)
    m: Annotated[tuple[str, ...], Parsed(several(rule(powers=True), ranges=True))] = ("auto",)
    r: Annotated[tuple[str, ...], Parsed(several(rule(powers=False), ranges=True))] = ("auto",)
    invert: Annotated[tuple[StrictBool, ...], Parsed(several(lambda value: value))] = (False,)
    extra_terms: Annotated[tuple[int | None, ...], Parsed(several(integer(0, 1024)))] = (None,)
    omega: Annotated[tuple[float, ...], Parsed(several(values.omega))] = (theory.OMEGA,)
    certificate: Annotated[tuple[StrictBool, ...], Parsed(several(lambda value: value))] = (True,)
    variable: Annotated[str | None, Parsed(name("variable", ("n", "alpha")))] = None
    parameters: Annotated[dict[str, tuple[Any, ...]], Parsed(values.parameters)] = {}

    @property
    def searched(self) -> str:
        """Return the axis along which a crossover is searched."""
        return self.variable or ("alpha" if len(self.n) == 1 < len(self.alpha) else "n")

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.limits.seconds, self.limits.memory, self.min_seconds)

    @property
    def methods(self) -> tuple[str, ...]:
        return (*self.method, *(method for pair in self.pairs for method in pair))

    @property
    def size(self) -> int:
        """Return a bound on the trials, or on the cells of a failure study, that needs no expansion."""
        axes = (self.family, self.field, self.n, self.alpha, self.m, self.r, self.invert, self.extra_terms)
        own = prod(map(len, self.parameters.values()))
        methods = len(self.method)
        if self.kind == "crossover":
            methods = 2 * len(self.pairs) or methods * (methods - 1)
        repeats = 1 if self.kind == "failure" else self.repeats
        return (
            methods * repeats * own * prod(map(len, (*axes, self.omega, self.certificate, self.target, self.threads)))
        )

    def check(self) -> None:
        """Refuse the mistakes that no single key shows."""
        if self.kind == "crossover":
            if bool(self.pairs) == bool(self.method) or len(self.method) == 1:
                raise ValueError("a crossover search needs either pairs, or a method list of at least two")
            if len(getattr(self, self.searched)) < 2:
                raise ValueError(
                    f"{self.searched}: a crossover search needs at least two values, the ends of its range"
                )
            if self.searched == "alpha" and (fixed := [name for name in self.family if has_fixed_alpha(name)]):
                raise ValueError(f"family: {fixed[0]} has no alpha to search in; take a -like family")
        elif self.pairs or self.variable:
            raise ValueError(f'{"pairs" if self.pairs else "variable"}: only for kind = "crossover"')
        elif not self.method:
            raise ValueError(f"method: is required. Allowed: {', '.join(lab.METHODS)}, or module:function")
        if self.omega != (theory.OMEGA,) and "paper" not in self.m:
            raise ValueError('omega: it chooses the paper\'s m, so it needs m = "paper"')
        if self.kind != "failure" and False in self.certificate:
            raise ValueError('certificate: it can be false only for kind = "failure"')
        if self.kind == "failure" and self.max_trials is None:
            raise ValueError("max_trials: a failure study needs it")
        if self.kind != "failure" and (probes := PROBES.keys() & self.methods):
            raise ValueError(f'method: {min(probes)} is only for kind = "failure"')


class Experiment(_Settings):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    description: Annotated[str, Field(max_length=5000)] = ""
    grid: Annotated[tuple[Grid, ...], Field(min_length=1, max_length=1000)]
    slurm: Slurm = Slurm()
    controls: Annotated[int, Parsed(integer(0, 10_000))] = 0

    @property
    def grids(self) -> list[Grid]:
        """Return the grids, each completed with the settings from the top of the file."""
        shared = {key: getattr(self, key) for key in _Settings.model_fields}
        return [
            grid.model_copy(
                update={key: value for key, value in shared.items() if key not in grid.model_fields_set}
                | {"limits": self.limits.model_copy(update=grid.limits.model_dump(exclude_unset=True))}
            )
            for grid in self.grid
        ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        grids = self.grids
        for number, grid in enumerate(grids, 1):
            try:
                grid.check()
            except ValueError as error:
                place = f"grid {number}" if len(grids) > 1 else "grid"
                raise ValueError(f"{place}: {error}") from None
        if (self.max_trials or self.max_failures) and all(grid.kind != "failure" for grid in grids):
            raise ValueError('max_trials and max_failures are only for kind = "failure"')
        if (size := sum(grid.size for grid in grids)) > MAX_ROWS:
            raise ValueError(f"the grid has up to {size:,} trials, and the limit is {MAX_ROWS:,}; split it")
        return self
