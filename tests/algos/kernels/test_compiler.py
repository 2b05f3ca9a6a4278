"""The disk cache of compiled kernels, on a copy of the kernels that can be edited."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from algos import kernels

CALLER = """
from algos.kernels.callee import offset
from algos.kernels.compiler import kernel

@kernel
def shifted(x):
    return x + offset()
"""
CALLEE = "from algos.kernels.compiler import routine\n\n@routine\ndef offset():\n    return {}\n"


@pytest.fixture
def run(tmp_path):
    folder = tmp_path / "algos" / "kernels"
    shutil.copytree(Path(kernels.__file__).parent, folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder.parent / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)

    def run(offset, cache=tmp_path / "cache"):
        """The kernel's result, and whether it was compiled."""
        (folder / "callee.py").write_text(CALLEE.format(offset))
        command = [sys.executable, "-B", "-c", "from algos.kernels.caller import shifted; print(shifted(10))"]
        environment = os.environ | {"CHARLAB_CACHE": str(cache)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        return int(done.stdout), "compiling kernels" in done.stderr

    return run


def test_compiles_once_and_again_when_a_callee_or_the_cache_changes(run, tmp_path):
    assert run(1) == (11, True)
    assert run(1) == (11, False)
    for path in (tmp_path / "cache").rglob("*shifted*"):
        path.write_bytes(path.read_bytes()[:-9])
    assert run(1) == (11, True)
    assert run(2) == (12, True)


def test_runs_without_a_writable_cache(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(1, tmp_path / "file" / "cache") == (11, True)
