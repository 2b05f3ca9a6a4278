"""The description of any method that a trial can name: the library's, a probe, or a user's own."""

from functools import cache

from algos import lab
from harness.trial.plugins import is_plugin

# A probe is a structured inversion, whose failure rate is known exactly. The value says whether it preconditions.
PROBES = {"inverse": True, "inverse-unpreconditioned": False}


@cache
def describe(name: str) -> lab.Method:
    """Return the description.

    Stored trials may name a method that this installation lacks, which then gets a bare description.
    """
    if name in lab.METHODS:
        return lab.describe_method(name)
    if name in PROBES:
        return lab.Method(name=name, title=name, summary="It inverts the matrix, to calibrate failure rates.")
    summary = "It is a user's own method." if is_plugin(name) else "This installation does not have it."
    # The meter cannot see what it does outside the library, so a count would mislead.
    return lab.Method(name=name, title=name, summary=summary, is_counted=False)


def is_the_papers(name: str) -> bool:
    return describe(name).paper is not None
