"""Writing the report: one self-contained page, and its figures and tables as files."""

import base64
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from harness.analysis import versions
from harness.errors import HarnessError
from harness.report import drawing, formats, interactive, outline, wording
from harness.report.analyses import Analyses
from harness.store import layout, reading

# A page shows this many rows of a table, and its CSV file all of them.
_MAX_ROWS = 600
# A section shows this many notes at once, and folds the others away.
_OPEN_NOTES = 5
_MOST_WORDS = 2500
_INDEX = ".report-files.json"

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("harness.report"),
    autoescape=jinja2.select_autoescape(["html"]),
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
    undefined=jinja2.StrictUndefined,
)
_templates.filters |= {
    "latex": formats.latex,
    "md": formats.markdown,
    "base64": lambda data: base64.b64encode(data).decode(),
}
_templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def _own_files(folder: Path) -> set[str]:
    with suppress(OSError, ValueError, TypeError):
        return set(json.loads((folder / _INDEX).read_bytes()))
    return set()


def refuse_to_overwrite(folder: Path, names: Iterable[str] = ("report.html",)) -> None:
    for name in sorted(set(names) - _own_files(folder)):
        if os.path.lexists(folder / name):
            raise HarnessError(f"{folder / name} was not written by charlab; move it, or choose another folder")


def _replace_files(folder: Path, files: dict[str, bytes]) -> None:
    """Write the files, and remove those of an earlier report that this one lacks. No other file is touched."""
    refuse_to_overwrite(folder, files)
    stale = _own_files(folder) - files.keys()
    for path in (*folder.glob("figures/*"), *folder.glob("tables/*")):
        if path.relative_to(folder).as_posix() in stale:
            path.unlink()
    # The index goes first, so that an interrupted report leaves no file of ours that looks like the user's.
    for name, data in ({_INDEX: json.dumps(sorted(files), indent=0).encode()} | files).items():
        (folder / name).parent.mkdir(exist_ok=True)
        layout.write_atomically(folder / name, data)


def _notices(folder: Path, older: int) -> list[str]:
    """Say what the report lacks."""
    left_out = (
        f"{older:,} trials of older versions of your code are left out. `charlab report --all-versions` has them."
    )
    return [notice for notice in (reading.damage_notice(folder), left_out if older else None) if notice]


def _readme(context: dict[str, Any]) -> str:
    """Render the README with as many notes in each section as keep it short."""
    longest = max((len(section.notes) for section in context["report"].sections), default=0)
    for most_notes in range(longest, -1, -1):
        text = _templates.get_template("README.md").render(context, most_notes=most_notes)
        if len(text.split()) <= _MOST_WORDS:
            break
    return text


def write(
    folder: Path, trials: pd.DataFrame, figure_format: str = "svg", *, all_versions: bool = False
) -> tuple[Path, list[str]]:
    """Write the report, and return its path and its headlines. A published study also gets a README."""
    manifest = layout.read_manifest(folder)
    draws = max((record["settings"].get("controls", 0) for record in manifest["experiments"].values()), default=0)
    current, stored = layout.current_versions(folder), len(trials)
    trials = (versions.labelled if all_versions else versions.latest)(trials, current)
    results = Analyses(trials, draws)
    report, notices = outline.outline(results), _notices(folder, stored - len(trials))
    images = {chart.name: drawing.render(chart, sorted({"svg", figure_format})) for chart in report.charts()}
    files = {f"figures/{name}.{kind}": data for name, rendered in images.items() for kind, data in rendered.items()}
    files |= {f"tables/{name}.csv": formats.csv(frame, 6).encode() for name, frame in results.frames().items()}
    for table in report.tables():
        files[f"tables/{table.name}.tex"] = _templates.get_template("table.tex").render(table=table).encode()
        # A table with no analysis of its name is written as it is shown.
        files.setdefault(
            f"tables/{table.name}.csv", formats.csv(pd.DataFrame(table.rows, columns=table.header)).encode()
        )
    experiments = {name: record["settings"].get("description", "") for name, record in manifest["experiments"].items()}
    context = {
        "experiments": experiments,
        "report": report,
        "notices": notices,
        "rows": len(trials),
        "field": results.names.usual_field and wording.field(results.names.usual_field),
    }
    page = {
        "images": images,
        "data": {chart.name: interactive.chart_data(chart) for chart in report.charts()},
        "scripts": interactive.scripts(has_charts=bool(images)),
        "max_rows": _MAX_ROWS,
        "open_notes": _OPEN_NOTES,
    }
    files["report.html"] = _templates.get_template("report.html").render(context | page).encode()
    if manifest.get("published"):
        files["README.md"] = _readme(context).encode()
    _replace_files(folder, files)
    return folder / "report.html", [*notices, *report.headlines()]
