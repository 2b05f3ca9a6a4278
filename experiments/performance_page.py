"""Print docs/performance.md, with every figure computed from what is stored under results/."""

import json
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

import harness
from harness.analysis.noise import noise
from harness.report import wording

PRIME = 998244353


def page(results: Path) -> str:
    folder = results / "performance"
    trials = harness.load(folder)
    cells = harness.timings(trials)
    cells = cells[cells["m_rule"].isna() | (cells["m_rule"] == "auto")]
    benchmarks = pd.read_csv(folder / "benchmarks.csv").fillna({"case": ""}).set_index(["benchmark", "case"])

    def cell(n: int, **settings: Any) -> dict[str, Any]:
        wanted = {"n": n, "method": "auto", "family": "toeplitz", "field": PRIME, "threads": 1} | settings
        (row,) = cells[(cells[list(wanted)] == pd.Series(wanted)).all(axis=1)].to_dict("records")
        return dict(row)

    study = harness.load(results)
    sweeps = pd.concat([harness.best_block_sizes(run) for run in (study, trials)])
    sweeps = sweeps.query("method == 'structured-inverse' and measure == 'time' and n >= 1024 and auto_ratio > 0")
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    templates.filters |= {name: getattr(wording, name) for name in ("count", "field", "seconds")}
    templates.filters["times"] = lambda ratio: f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2f}"
    return templates.get_template("performance_page.jinja").render(
        cell=cell,
        time=lambda n, **settings: cell(n, **settings)["least"],
        bench=lambda name, case="": benchmarks["value"][name, case],
        million=json.loads((folder / "million.json").read_text()),
        sweeps=sweeps.sort_values(["family", "alpha", "n"]).to_dict("records"),
        cpu=wording.listing(trials["cpu"].unique()),
        libraries=wording.listing(trials["libraries"].unique()),
        study_spread=noise(study)["spread"].max(),
        spread=(cells["most"] / cells["least"]).median(),
    )


if __name__ == "__main__":
    print(page(Path("results")))
