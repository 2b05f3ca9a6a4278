"""Print docs/performance.md, with every figure computed from what is stored under results/."""

import json
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

import harness
from harness.report import wording

PRIME = 998244353


def page(results: Path) -> str:
    folder = results / "performance"
    trials = harness.load(folder)
    cells = harness.timings(trials)
    benchmarks = pd.read_csv(folder / "benchmarks.csv").fillna({"case": ""}).set_index(["benchmark", "case"])["value"]

    def matching(n: int, **settings: Any) -> list[dict[str, Any]]:
        wanted = {"n": n, "method": "auto", "family": "toeplitz", "field": PRIME, "threads": 1} | settings
        return [row for row in cells.to_dict("records") if all(row[key] == value for key, value in wanted.items())]

    def cell(n: int, **settings: Any) -> dict[str, Any]:
        (row,) = matching(n, **settings)
        return row

    versions = [text.split(", ") for text in sorted(trials["libraries"].unique(), key=len)]
    repeated = cells[cells["trials"] > 1]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    templates.filters |= {name: getattr(wording, name) for name in ("count", "field", "seconds")}
    templates.filters["times"] = lambda ratio: f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2f}"
    return templates.get_template("performance_page.jinja").render(
        cell=cell,
        time=lambda n, **settings: cell(n, **settings)["least"],
        time_or_none=lambda n, **settings: next((row["least"] for row in matching(n, **settings)), None),
        bench=lambda name, case="": benchmarks[name, case],
        cases=lambda name: benchmarks[name].dropna(),
        dense_sizes=sorted(set(cells["n"][cells["method"] == "linbox"])),
        million=json.loads((folder / "million.json").read_text()),
        cpu=wording.listing(trials["cpu"].unique()),
        libraries=wording.listing(versions[0]),
        peers=wording.listing(sorted({name for names in versions for name in names} - set(versions[0]))),
        spread=(repeated["most"] / repeated["least"]).median(),
    )


if __name__ == "__main__":
    print(page(Path("results")))
