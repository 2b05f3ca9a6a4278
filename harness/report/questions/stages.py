"""Where does the time go?"""

from collections.abc import Iterator

import pandas as pd

from harness.analysis.curves import TOTAL
from harness.analysis.series import SERIES, Keys, groups, in_symbols, stage_columns
from harness.analysis.verdicts import INCONSISTENT
from harness.report import styles, tables
from harness.report.analyses import Analyses
from harness.report.charts import Axis, Chart, Point, Series, Style
from harness.report.questions.section import Section, panel
from harness.report.wording import count, listing, number

_MOST_BARS = 5
# A stage that never reaches this share of the time is counted with the rest.
_LEAST_SHARE = 0.03
_REST = "other"


def _shares(cells: pd.DataFrame) -> pd.DataFrame:
    """Return each stage's share of the time, with one row for each cell."""
    columns = stage_columns(cells.drop(columns=["seconds_low", "seconds_high"]), "seconds_")
    parts = pd.DataFrame({stage: cells[column] for stage, column in columns.items() if stage != _REST}, cells.index)
    parts = parts.astype(float).fillna(0)
    shares = parts.div(parts.sum(axis=1).clip(lower=cells["seconds"]), axis=0)
    shares = shares.loc[:, shares.max() >= _LEAST_SHARE]
    return shares.assign(**{_REST: 1 - shares.sum(axis=1)})


def _staged(results: Analyses) -> list[tuple[Keys, pd.DataFrame, pd.DataFrame]]:
    """Return each series that has several stages, with a few of its cells up to the largest, and their shares."""
    found = []
    for keys, cells in groups(results.main_cells.query("timeouts == 0"), SERIES):
        cells = cells.sort_values("n", ascending=False).iloc[:: -(-len(cells) // _MOST_BARS)].iloc[::-1]
        if (shares := _shares(cells)).shape[1] > 2:
            found.append((keys, cells, shares))
    return sorted(found, key=lambda each: (results.prominence(each[0]), styles.rank(each[0]["method"])))


def _chart(results: Analyses, staged: list[tuple[Keys, pd.DataFrame, pd.DataFrame]]) -> Chart:
    looks = styles.categories(list(dict.fromkeys(stage for *_, shares in staged for stage in shares if stage != _REST)))
    y, panels = Axis("% of the time", "linear", {k: str(k) for k in range(0, 101, 25)}, (0, 100)), []
    for keys, cells, shares in staged:
        tops, series = 100 * shares.cumsum(axis=1), []
        for stage in shares:
            points = [
                Point(k, 100 * share, top - 100 * share, top, note=f"{share:.0%} at n = {count(n)}.", trial_id=trial)
                for k, (share, top, n, trial) in enumerate(
                    zip(shares[stage], tops[stage], cells["n"], cells["trial_id"], strict=True)
                )
            ]
            series.append(Series(stage, looks.get(stage, Style("#cccccc")), points, "bars"))
        x = Axis("n", "linear", dict(enumerate(map(count, cells["n"]))), (-0.6, len(cells) - 0.4))
        panels.append(panel(results, keys, results.names.series(keys), series, x, y))
    return Chart("stages", "The share of each stage in the time.", panels)


def _sentence(results: Analyses, keys: Keys, cells: pd.DataFrame, shares: pd.DataFrame) -> str:
    largest = shares.iloc[-1].drop(_REST).nlargest(2)
    parts = listing(f"{share:.0%} on {stage}" for stage, share in largest.items())
    return f"At n = {count(cells['n'].iloc[-1])}, {results.names.series(keys)} spends {parts}."


def broken_bounds(results: Analyses) -> Iterator[str]:
    """Report every stage that breaks its bound, in one sentence for each method and stage."""
    joint = results.joint_exponents.assign(variable="m", slope=results.joint_exponents["in_m"])
    columns = ["method", "stage", "variable", "measure", "slope", "predicted", "verdict"]
    rows = [row for fits in (*results.exponents.values(), joint) for row in fits[columns].to_dict("records")]
    fits = pd.DataFrame(rows, columns=columns)
    judged = groups(fits[(fits["stage"] != TOTAL) & fits["verdict"].notna()], ["method", "stage"])
    for keys, own in sorted(judged, key=lambda pair: styles.rank(pair[0]["method"])):
        if len(broken := own[own["verdict"] == INCONSISTENT]):
            worst = max(broken.to_dict("records"), key=lambda row: row["slope"] - row["predicted"])
            yield (
                f"The stage {keys['stage']} of {keys['method']} breaks its bound in {len(broken)} of {len(own)} fits, "
                f"at worst with {number(worst['slope'], 2)} against {number(worst['predicted'], 2)} "
                f"({worst['measure']} in {in_symbols(worst['variable'])})."
            )


def section(results: Analyses) -> Section | None:
    staged, broken = _staged(results), list(broken_bounds(results))
    sentences = [_sentence(results, *each) for each in staged[:3]]
    if not sentences and not broken:
        return None
    answer, *notes = *sentences[:1], *broken, *sentences[1:]
    by_stage = [tables.exponents(results, variable, by_stage=True) for variable in ("n", "alpha", "m")]
    return Section("stages", "Where does the time go?", answer, [_chart(results, staged)], (), notes, (), by_stage)
