"""Which m?"""

from collections.abc import Iterator

import pandas as pd

from harness.analysis.series import SERIES, Keys, groups, in_sweep_of_m, in_symbols, without
from harness.analysis.verdicts import INCONSISTENT
from harness.report import styles, tables
from harness.report.analyses import PLACE, Analyses
from harness.report.charts import Axis, Chart, Series
from harness.report.questions.section import MAX_LINES, Section, cost_points, panel
from harness.report.wording import count, interval, number


def _order(results: Analyses, keys: Keys) -> tuple[object, ...]:
    return results.prominence(keys), styles.rank(keys["method"])


def times_against_m(results: Analyses) -> Chart:
    cells, panels = results.timings[in_sweep_of_m(results.timings) & results.timings["m"].notna()], []
    sizes = sorted(set(cells["n"]))
    for keys, own in sorted(groups(cells, without(SERIES, "m_rule")), key=lambda pair: _order(results, pair[0])):
        series = []
        for size, line in list(groups(own, ["n"]))[-MAX_LINES:]:
            points = cost_points(line, "m", "seconds")
            points = [point._replace(is_hollow=point.y == line["least"].min()) for point in points]
            series.append(Series(f"n = {count(size['n'])}", styles.ordered(sizes.index(size["n"]), len(sizes)), points))
        panels.append(panel(results, keys, results.names.series(keys), series, Axis("m", "binary"), Axis("seconds")))
    return Chart("seconds-against-m", "Time against the block size m. The hollow point is the fastest.", panels)


def _best(results: Analyses, row: Keys) -> str:
    edge = ", at the edge of the sweep" if row["at_edge"] else ""
    sentence = f"{row['method']} on {results.names.problem(row)} is fastest at m = {row['measured_m']}{edge}"
    for rule, name in (("auto", "the automatic m"), ("paper", "the m of the theory")):
        if pd.notna(row[f"{rule}_m"]):
            cost = f", and takes {row[f'{rule}_ratio']:.2f} times as long" if pd.notna(row[f"{rule}_ratio"]) else ""
            sentence += f"; {name} is {count(row[f'{rule}_m'])}{cost}"
    return sentence + "."


def _growth(results: Analyses) -> Iterator[str]:
    fits = results.block_size_exponents.to_dict("records")
    fits = [row for row in fits if row["measure"] == "operations" or row["verdict"] == INCONSISTENT]
    for row in sorted(fits, key=lambda row: (row["verdict"] != INCONSISTENT, _order(results, row))):
        judged = f", against {number(row['predicted'], 2)}: {row['verdict']}" if pd.notna(row["predicted"]) else ""
        yield (
            f"The best m in {row['measure']} of {row['method']} on {results.names.problem(row)} has the exponent "
            f"{interval(row, 'slope', 2)} in {in_symbols(row['variable'])}{judged}."
        )


def section(results: Analyses) -> Section | None:
    best = results.best_block_sizes[results.best_block_sizes["measure"] == "time"]
    largest = [own.sort_values("n").to_dict("records")[-1] for _, own in groups(best, ["method", *PLACE])]
    if not largest:
        return None
    largest.sort(key=lambda row: _order(results, row))
    sentences: dict[str, str] = {}
    for row in largest:
        sentences.setdefault(row["method"], _best(results, row))
    answer, *others = sentences.values()
    return Section(
        "block-size",
        "Which m?",
        answer,
        [times_against_m(results)],
        notes=[*others, *_growth(results)],
        more_tables=[tables.best_block_sizes(results), tables.joint_exponents(results)],
    )
