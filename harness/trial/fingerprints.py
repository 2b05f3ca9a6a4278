"""The fingerprint of the code that a trial can run. The driver works it out, since its workers have the same."""

from collections.abc import Iterable
from functools import cache

from algos import lab
from harness.trial import catalogue, provenance, reachable
from harness.trial.plugins import is_plugin
from harness.trial.provenance import Codebase, Fingerprint
from harness.trial.spec import Trial, digest


def _home(method: lab.Method) -> list[reachable.Definition]:
    if method.solve is None:
        return []
    return reachable.descriptions_in(getattr(method.solve, "func", method.solve).__module__)


@cache
def _of_library(name: str, is_counting: bool) -> Fingerprint:
    # A user's method may call any of the library's.
    named = [catalogue.describe(each) for each in (lab.METHODS if is_plugin(name) else [name])]
    named += [catalogue.describe("auto")] if any(each.splits for each in named) else []
    methods = [method for each in named for method in (each, *each.delegates)]
    entry = ("harness.trial.counting", "count") if is_counting else ("harness.trial.timing", "measure")
    text = reachable.source_text([entry, *(root for method in methods for root in _home(method))])
    return Fingerprint(
        digest(sorted(text.items()), *catalogue.describe(name).required_versions()),
        any("m" in method.options for method in methods),
    )


def of_trial(trial: Trial) -> Fingerprint:
    library = _of_library(trial.method, trial.kind == "failure")
    if trial.method_version or trial.family_version:
        return library._replace(source=digest(library.source, trial.method_version, trial.family_version))
    return library


def codebase(trials: Iterable[Trial], sources: dict[str, str]) -> Codebase:
    return Codebase(provenance.installation(), sources, {trial: of_trial(trial) for trial in trials})
