"""The command, from the start of its process."""

import os
import subprocess
import sys
import tempfile

from . import common
from .common import PRIME, seconds, sized, tracked


def _charlab(*arguments: str, text: str = "", **environment: str) -> None:
    command = [sys.executable, "-m", "harness", *arguments]
    subprocess.run(command, input=text, text=True, capture_output=True, check=True, env=os.environ | environment)


class StartUp(common.Benchmark):
    @tracked("seconds")
    def track_help(self) -> float:
        return seconds(lambda: _charlab("--help"), 5)

    @tracked("seconds")
    def track_small_charpoly(self) -> float:
        return seconds(lambda: _charlab("charpoly", "--field", "101", text="1 2\n3 4"), 5)

    @tracked("seconds")
    def track_first_use(self) -> float:
        """Time the command with no kernel compiled yet, on a matrix large enough for the paper's algorithm."""
        text = "toeplitz\ncolumn:" + "".join(f" {pow(3, k * k, PRIME)}" for k in range(sized(2000, 0)))
        with tempfile.TemporaryDirectory() as cache:
            return seconds(lambda: _charlab("charpoly", "--field", str(PRIME), text=text, CHARLAB_CACHE=cache))
