"""Print the tracked figures of asv's latest run as CSV, without the paths and host name that asv stores."""

import json
import sys
from itertools import product
from pathlib import Path

import pandas as pd


def tracked_figures(result: Path) -> pd.DataFrame:
    stored, rows = json.loads(result.read_text()), []
    for name, fields in sorted(stored["results"].items()):
        record = dict(zip(stored["result_columns"], fields, strict=False))
        if ".track_" in name and record["result"]:
            for case, value in zip(product(*record["params"]), record["result"], strict=True):
                rows.append((name.rpartition(".track_")[2], " ".join(case).replace("'", ""), value))
    return pd.DataFrame(rows, columns=["benchmark", "case", "value"]).assign(cpu=stored["params"]["cpu"])


if __name__ == "__main__":
    results = list(Path(".asv/results").glob("*/*-*.json"))
    if not results:
        sys.exit("there are no results in .asv; run `make bench` first")
    tracked_figures(max(results, key=lambda path: path.stat().st_mtime)).to_csv(sys.stdout, index=False)
