"""From a grid to its series. A series is a trial with n and the repeat left open."""

import json
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import Any

from algos import theory
from harness.experiment.schema import Grid
from harness.experiment.user_code import Function
from harness.trial import catalogue
from harness.trial.families import FAMILIES
from harness.trial.spec import Trial

# The methods that run together on each matrix: one, or the two of a crossover search.
TrialGroup = tuple[Trial, ...]


def expand(grid: Grid, functions: Mapping[str, Function]) -> Iterator[TrialGroup]:
    """Yield the groups of trials in a grid.

    An axis that a method or family has no use for is left out, so nothing runs twice.
    """

    def takes(name: str, parameter: str) -> bool:
        return name in functions and functions[name].takes(parameter)

    def own_parameters(trial: Trial) -> str | None:
        function, offered = functions.get(trial.method), json.loads(trial.parameters or "{}")
        taken = {name: value for name, value in offered.items() if function and function.accepts(name)}
        return json.dumps(taken, sort_keys=True) if taken else None

    def relevant(trial: Trial) -> Trial:
        method, family = catalogue.describe(trial.method), FAMILIES.get(trial.family)
        shapes_matrix = family.uses_m if family else takes(trial.family, "m")
        m_rule = trial.m_rule if "m" in method.options or shapes_matrix or takes(method.name, "m") else None
        if m_rule == "paper" and (shapes_matrix or not method.paper):
            m_rule = "auto"
        fixed_alpha = family.alpha if family else None if takes(trial.family, "alpha") else grid.alpha[0]
        r_rule = "auto" if trial.r_rule == "paper" and not method.paper else trial.r_rule
        extra_terms = trial.extra_terms or 0 if grid.kind == "failure" else trial.extra_terms
        return trial._replace(
            alpha=fixed_alpha or trial.alpha,
            m_rule=m_rule,
            r_rule=r_rule if "r" in method.options else None,
            invert=trial.invert and "invert" in method.options,
            extra_terms=extra_terms if "extra_terms" in method.options else None,
            omega=trial.omega if m_rule == "paper" else theory.OMEGA,
            certificate=trial.certificate or "certificate" not in method.options,
            method_version=versions.get(trial.method),
            family_version=versions.get(trial.family),
            parameters=own_parameters(trial),
        )

    versions = {name: function.version for name, function in functions.items()}
    choices = [dict(zip(grid.parameters, chosen, strict=True)) for chosen in product(*grid.parameters.values())]
    axes: dict[str, Any] = {
        "family": grid.family, "field": grid.field, "alpha": grid.alpha, "m_rule": grid.m, "r_rule": grid.r,
        "invert": grid.invert, "extra_terms": grid.extra_terms, "target": grid.target, "threads": grid.threads,
        "omega": grid.omega, "certificate": grid.certificate, "parameters": map(json.dumps, choices),
    }  # fmt: skip
    groups: list[list[tuple[str, str | None]]] = [[(method, None)] for method in grid.method]
    if grid.kind == "crossover":
        groups = [[(a, b), (b, a)] for a, b in map(sorted, grid.pairs or combinations(grid.method, 2))]
    seen = set()
    for group, *values in product(groups, *axes.values()):
        settings = dict(zip(axes, values, strict=True))
        series = tuple(
            relevant(Trial(grid.kind, method, seed=grid.seed, rival=rival, **settings)) for method, rival in group
        )
        if series not in seen:
            seen.add(series)
            yield series
