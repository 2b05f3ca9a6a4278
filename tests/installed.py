"""What an installed package must do with no checkout at hand. `make check-wheel` runs it."""

from pathlib import Path

import algos
import charlab
import harness
from harness.cli import main

if __name__ == "__main__":
    folders = [Path(package.__file__).resolve().parent for package in (algos, charlab, harness)]
    assert all(folder.is_relative_to(Path.cwd()) and (folder / "py.typed").is_file() for folder in folders)
    assert charlab.charpoly is algos.charpoly and charlab.__version__
    Path("small.toml").write_text('repeats = 2\n[grid]\nmethod = ["auto", "flint"]\nn = [40, 80]\n')
    Path("matrix.csv").write_text("1,2\n3,4\n")
    for command in ("run quick --dry-run", "run small.toml --workers 1", "charpoly matrix.csv --field 101"):
        assert main(command.split()) == 0, command
    assert list(harness.load("runs/small")["status"]) == ["ok"] * 8
    assert "<img" in Path("runs/small/report.html").read_text()
