"""From where does it win?"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from harness.analysis.regression import t_quantile
from harness.analysis.series import Keys, groups, in_symbols
from harness.analysis.strongest import Contest
from harness.report import styles, tables
from harness.report.analyses import PLACE, Analyses
from harness.report.charts import Axis, Chart, Point, Series
from harness.report.questions.section import MAX_LINES, SIZES, Section, panel
from harness.report.wording import count, interval, listing, number, speed


def _points(results: Analyses, contest: Contest) -> Iterator[Point]:
    times = contest.times
    margins = np.exp(t_quantile(times.freedom) * times.errors)
    for k, (size, gain) in enumerate(zip(times.sizes, np.exp(-times.leads), strict=True)):
        x = size if contest.variable == "n" else results.names.rank(times.keys, size)
        note = f"Against {contest.strongest[k]}." + (" One timed out, so this is a bound." if times.bounds[k] else "")
        yield Point(x, gain, gain / margins[k], gain * margins[k], bool(times.bounds[k]), note, times.trial_ids[k])


def ratios(results: Analyses, variable: str) -> Chart:
    by_problem, panels = defaultdict(list), []
    for contest in sorted(
        results.contests, key=lambda each: (results.prominence(each.times.keys), styles.rank(each.method))
    ):
        if contest.variable == variable:
            by_problem[results.names.problem(contest.times.keys)].append(contest)
    axis = SIZES if variable == "n" else Axis("true displacement rank α", "binary")
    for title, own in by_problem.items():
        series = [Series(*results.styles.of(each.method), list(_points(results, each))) for each in own[:MAX_LINES]]
        sizes = [point.x for line in series for point in line.points]
        series.append(Series("Equal times", styles.GUIDES[0], [Point(min(sizes), 1), Point(max(sizes), 1)], "guide"))
        panels.append(panel(results, own[0].times.keys, title, series, axis, Axis("speed-up")))
    caption = (
        "Speed-up over the strongest baseline at each size, from paired runs, with 95% bands. Above 1 the method wins."
    )
    return Chart("crossovers" if variable == "n" else "crossovers-in-alpha", caption, panels)


def _in_true_ranks(results: Analyses, row: Keys) -> Keys:
    ends = ("x", "x_low", "x_high", "x_min", "x_max") if row["variable"] == "alpha" else ()
    return row | {end: results.names.rank(row, row[end]) for end in ends if pd.notna(row[end])}


def _extent(row: Keys) -> str:
    """Say where the method leads. Only sure leads count, and the whole range is claimed only if every size shows it."""
    symbol = in_symbols(row["variable"])
    span = f"{symbol} = {count(row['x_min'])} to {count(row['x_max'])}"
    if row["outcome"] == "crossing":
        place = f"{symbol} = {interval(row, 'x', 0)}"
        return f"wins from {place}" if row["faster_above"] == row["method"] else f"loses from {place}"
    if not row["wins"] and not row["losses"]:
        return f"is within the noise from {span}"
    verb, sure = ("wins", row["wins"]) if row["wins"] else ("loses", row["losses"])
    if sure == row["sizes"]:
        return f"{verb} throughout {span}"
    return f"{verb} at {sure} of {row['sizes']} points of {span}, with the others within the noise"


def _has_one_baseline(row: Keys) -> bool:
    return bool(row["baselines"] == row["baseline_at_top"])


def _sentence(results: Analyses, row: Keys) -> str:
    symbol = in_symbols(row["variable"])
    is_alone = _has_one_baseline(row)
    rival = row["baseline_at_top"] if is_alone else "the strongest baseline that ran"
    crossed = row["baseline_at_crossing"]
    there = "" if is_alone or pd.isna(crossed) else f", where it is level with {crossed}"
    at_top = f"is {speed(row, 'last_ratio')} {row['baseline_at_top']}"
    # A sure lead needs more than the ratio's own interval, so the two halves of the sentence could disagree.
    if not row["wins"] and not row["losses"]:
        at_top = f"took {number(row['last_ratio'])} times as long as {row['baseline_at_top']}, which may be chance"
    return (
        f"On {results.names.problem(row)}, against {rival}, {row['method']} {_extent(row)}{there}; at {symbol} = "
        f"{count(row['x_max'])} it {at_top}."
    )


def _table(results: Analyses, rows: list[Keys], variable: str) -> tables.Table:
    rows = [row for row in rows if row["variable"] == variable]
    symbol = in_symbols(variable)
    columns: tables.Columns = {
        "problem": results.names.problem,
        "method": lambda row: row["method"],
        "outcome": _extent,
        f"largest {symbol}": lambda row: count(row["x_max"]),
        "speed-up there": lambda row: number(1 / row["last_ratio"]),
        "over": lambda row: row["baseline_at_top"],
        "baselines that ran": lambda row: row["baselines"],
    }
    title = f"Every method against the strongest baseline, in {symbol}"
    return tables.table(f"against-strongest-in-{variable}", title, pd.DataFrame(rows), columns)


def _others(results: Analyses, rows: list[Keys]) -> Iterator[str]:
    """Yield one sentence for each problem, so that a method that loses is named beside one that wins."""
    by_problem = defaultdict(list)
    for row in rows:
        by_problem[results.names.problem(row)].append(f"{row['method']} {_extent(row)}")
    for problem, outcomes in by_problem.items():
        yield f"On {problem}: {'; '.join(outcomes)}."


def _weaker(results: Analyses, first: Keys) -> Iterator[str]:
    """Say how the first method does against each single baseline, after the strongest has been named."""
    found = results.crossovers
    for keys, own in groups(found[found["outcome"] == "crossing"], PLACE):
        if all(keys[key] == first[key] for key in PLACE) and not _has_one_baseline(first):
            own = own[own["faster_above"] == first["method"]].sort_values("n", ascending=False)
            own = own[own["faster_below"].isin(first["baselines"].split())].drop_duplicates("faster_below")
            if len(own):
                places = listing(f"{row['faster_below']} at n = {count(row['n'])}" for row in own.to_dict("records"))
                yield f"Taken one by one, {first['method']} overtakes {places}."


def section(results: Analyses) -> Section | None:
    rows = [_in_true_ranks(results, row) for row in results.against_strongest.to_dict("records")]
    rows.sort(
        key=lambda row: (row["variable"] != "n", results.prominence(row), row["n"] or 0, styles.rank(row["method"]))
    )
    if not rows:
        return None
    answer, charts = _sentence(results, rows[0]), [ratios(results, variable) for variable in ("n", "alpha")]
    charts = [chart for chart in charts if chart.panels]
    by_pairs = [
        tables.crossovers(results, kind, variable) for variable in ("n", "alpha") for kind in ("crossover", "timing")
    ]
    return Section(
        "crossover",
        "From where does it win?",
        answer,
        charts[:1],
        notes=[*_others(results, rows[1:]), *_weaker(results, rows[0])],
        more_charts=charts[1:],
        more_tables=[*(_table(results, rows, variable) for variable in ("n", "alpha")), *by_pairs],
        headlines=[answer],
    )
