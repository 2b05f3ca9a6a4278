"""`charlab report`, `export`, `compare` and `publish`."""

import sys
from argparse import Namespace

import numpy as np

from harness.analysis import timings
from harness.analysis.series import variant_name
from harness.cli import display
from harness.errors import HarnessError
from harness.report import formats, wording
from harness.store import layout, reading, writing


def report(arguments: Namespace) -> int:
    from harness.report import pages

    trials = reading.load(arguments.folder)
    print(f"Report: {pages.write(arguments.folder, trials, arguments.figures, all_versions=arguments.all_versions)[0]}")
    return 0


def publish(arguments: Namespace) -> int:
    from harness.report import pages

    pages.refuse_to_overwrite(arguments.target, ("report.html", "README.md"))
    writing.publish(arguments.folder, arguments.target)
    return report(Namespace(folder=arguments.target, figures="svg", all_versions=False))


def export(arguments: Namespace) -> int:
    trials, path = reading.load(arguments.folder), arguments.out or arguments.target
    kind = arguments.format or (path.suffix.lower()[1:] if path else "csv")
    if kind not in ("csv", "parquet"):
        raise HarnessError(f"name the file .csv or .parquet, or give --format; {path} says neither")
    if path and (arguments.folder / layout.PARTS).resolve() in path.resolve().parents:
        raise HarnessError(f"{path} lies among the run's own files; export it elsewhere")
    if trials["field"].dtype == object:
        # Parquet has no integers of this size.
        trials = trials.astype({"field": str})
    data = formats.csv(trials).encode() if kind == "csv" else trials.to_parquet(index=False)
    if path is None and kind == "parquet" and sys.stdout.isatty():
        raise HarnessError("Parquet is not text; name a file with --out")
    if path is None:
        sys.stdout.buffer.write(data)
    elif path.is_dir():
        raise HarnessError(f"{path} is a folder; name a file")
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        layout.write_atomically(path, data)
        print(f"{len(trials):,} rows written to {path}")
    return 0


def compare(arguments: Namespace) -> int:
    sides = [reading.load(folder) for folder in (arguments.before, arguments.after)]
    ratios = timings.compare(*sides)
    if ratios.empty:
        raise HarnessError(f"{arguments.before} and {arguments.after} have no timed cell in common")
    for column in ("code", "cpu", "libraries"):
        before, after = ("; ".join(sorted(side[column].dropna().unique())) for side in sides)
        if before != after:
            print(f"The runs differ in {column}. A: {before}. B: {after}.")
    names = wording.Names(ratios)
    print(f"Where no field is named, it is {wording.field(ratios['field'].mode()[0])}.")
    display.show(
        ("method", "problem", "A", "B", "ratio B/A (95% interval)", "operations B/A", "B is"),
        (
            (
                variant_name(row),
                names.problem(row),
                wording.seconds(row["seconds_before"]),
                wording.seconds(row["seconds_after"]),
                wording.interval(row, "ratio"),
                wording.number(row["operations_ratio"]),
                row["change"],
            )
            for row in ratios.to_dict("records")
        ),
    )
    print(f"Geometric mean over {len(ratios)} cells: {np.exp(np.log(ratios['ratio']).mean()):.2f}")
    return 0
