"""What an installed package must do with no checkout at hand. `make check-wheel` runs it."""

from pathlib import Path

import algos
import harness
from harness.cli import main

if __name__ == "__main__":
    assert all(Path(package.__file__).resolve().is_relative_to(Path.cwd()) for package in (algos, harness))
    Path("small.toml").write_text('repeats = 2\n[grid]\nmethod = ["auto", "flint"]\nn = [40, 80]\n')
    Path("matrix.csv").write_text("1,2\n3,4\n")
    for command in ("run quick --dry-run", "run small.toml --workers 1", "charpoly matrix.csv --field 101"):
        assert main(command.split()) == 0, command
    assert list(harness.load("runs/small")["status"]) == ["ok"] * 8
    assert "<img" in Path("runs/small/report.html").read_text()
