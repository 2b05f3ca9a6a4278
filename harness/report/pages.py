"""Writing the report: one self-contained page, and its figures and tables as files."""

import base64
import json
from contextlib import suppress
from pathlib import Path

import jinja2
import pandas as pd

from harness.report import formats, outline, wording
from harness.report.analyses import Analyses
from harness.report.drawing import MAX_PANELS
from harness.report.findings import findings
from harness.store import layout

# A page shows this many rows of a table, and its CSV file all of them.
_MAX_ROWS = 600
# Longer tables start folded.
_OPEN_ROWS = 40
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


def _replace_files(folder: Path, files: dict[str, bytes]) -> None:
    """Write the files, and remove those of an earlier report that this one lacks. No other file is removed."""
    with suppress(OSError, ValueError, TypeError):
        stale = set(json.loads((folder / _INDEX).read_bytes())) - files.keys()
        for path in (*folder.glob("figures/*"), *folder.glob("tables/*")):
            if path.relative_to(folder).as_posix() in stale:
                path.unlink()
    for name, data in (files | {_INDEX: json.dumps(sorted(files), indent=0).encode()}).items():
        (folder / name).parent.mkdir(exist_ok=True)
        layout.write_atomically(folder / name, data)


def write(folder: Path, trials: pd.DataFrame, figure_format: str = "svg") -> tuple[Path, list[str]]:
    """Write the report, and return its path and the first finding on each topic.

    A published study also gets a README.
    """
    manifest = layout.read_manifest(folder)
    draws = max((record["settings"].get("controls", 0) for record in manifest["experiments"].values()), default=0)
    results = Analyses(trials, draws)
    sections, found = outline.sections(results), findings(results)
    images = {plot.name: plot.render(sorted({"svg", figure_format})) for section in sections for plot in section.plots}
    files = {f"figures/{name}.{kind}": data for name, rendered in images.items() for kind, data in rendered.items()}
    files |= {f"tables/{name}.csv": formats.csv(frame, 6).encode() for name, frame in results.frames().items()}
    for table in (table for section in sections for table in section.tables):
        files[f"tables/{table.name}.tex"] = _templates.get_template("table.tex").render(table=table).encode()
    experiments = {name: record["settings"].get("description", "") for name, record in manifest["experiments"].items()}
    context = {
        "experiments": experiments,
        "findings": found,
        "sections": sections,
        "images": images,
        "rows": len(trials),
        "field": results.names.usual_field and wording.field(results.names.usual_field),
        "max_rows": _MAX_ROWS,
        "open_rows": _OPEN_ROWS,
        "max_panels": MAX_PANELS,
    }
    for page in ("report.html", *(["README.md"] if manifest.get("published") else [])):
        files[page] = _templates.get_template(page).render(context).encode()
    _replace_files(folder, files)
    return folder / "report.html", [sentences[0] for sentences in found.values()]
