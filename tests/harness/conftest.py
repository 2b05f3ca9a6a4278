from typing import NamedTuple

import pytest

from harness.cli import main
from harness.cluster import connect


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def charlab(capfd):
    """Run the command in this process."""

    def run(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def client():
    with connect.local(2) as connected:
        connected.wait_for_workers(2)
        yield connected
