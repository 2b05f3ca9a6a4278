"""Which method should I use?"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, takewhile

import pandas as pd

from harness.analysis.series import SETUP, Keys, groups
from harness.report import styles, tables
from harness.report.analyses import PLACE, Analyses
from harness.report.charts import Axis, Chart, Point, Series
from harness.report.questions.section import SIZES, Section, by_prominence, panel
from harness.report.wording import count, factor, listing, seconds, several
from harness.trial.catalogue import describe
from harness.trial.families import has_fixed_alpha

# Sizes that are closer than this factor would hide each other on the map.
_LEAST_STEP = 1.25
_CLASSES = 3


def _leaders(row: Keys) -> list[str]:
    return [row["method"], *row["tied"].split()]


def _spaced(line: pd.DataFrame) -> Iterator[Keys]:
    """Yield the problems of one row of the map, and of two that are too close the one with more methods."""
    kept: list[Keys] = []
    for row in line.sort_values("methods", ascending=False, kind="stable").to_dict("records"):
        if all(max(row["n"] / other["n"], other["n"] / row["n"]) >= _LEAST_STEP for other in kept):
            kept.append(row)
    yield from kept


def _note(row: Keys) -> str:
    return (
        f"At n = {count(row['n'])} it is {'a tie' if row['tied'] else 'a clear lead'}. {row['method']} takes "
        f"{seconds(row['seconds'])}, and {row['runner_up']} {factor(row['lead'])} times that. These ran: {row['ran']}."
    )


def fastest_map(results: Analyses) -> Chart:
    found, names, panels = results.fastest_methods, results.names, []
    found = found.assign(structure=[names.structure(row) for row in found.to_dict("records")])
    for keys, own in groups(found, ["structure", "field", "target", *SETUP]):
        lines = sorted(
            groups(own, ["family", "alpha"]), key=lambda pair: (names.place_of(pair[0]["family"]), pair[0]["alpha"])
        )
        ticks, wedges = {}, defaultdict(list)
        for height, (line, problems) in enumerate(lines):
            is_of_class = line["family"] == keys["structure"] and not has_fixed_alpha(line["family"])
            ticks[float(height)] = f"α={names.rank(line):.0f}" if is_of_class else names.problem(line)
            for row in _spaced(problems):
                leaders = sorted(_leaders(row), key=styles.rank)
                for k, method in enumerate(leaders):
                    turns = k / len(leaders), (k + 1) / len(leaders)
                    wedges[method].append(Point(row["n"], height, *turns, note=_note(row), trial_id=row["trial_id"]))
        series = [Series(*results.styles.of(name), wedges[name], "wedges") for name in sorted(wedges, key=styles.rank)]
        title = names.problem(keys | {"family": keys["structure"]})
        axis = Axis("", "linear", ticks, (-0.7, len(ticks) - 0.3))
        tags = keys | {"family": lines[0][0]["family"]}
        panels.append((keys["field"] != names.usual_field, -len(own), panel(results, tags, title, series, SIZES, axis)))
    caption = (
        "The fastest of the methods that ran, by n and true displacement rank α. "
        "A disc in several colours is a tie: noise could explain the difference."
    )
    return Chart("fastest-method", caption, [each[2] for each in sorted(panels, key=lambda each: each[:2])], 3, 1)


def _advice(results: Analyses, keys: Keys, line: pd.DataFrame) -> str:
    """Say how far down from the largest size its winner stays in front."""
    rows = line.sort_values("n", ascending=False).to_dict("records")
    method, problem = rows[0]["method"], results.names.problem(keys)
    streak = list(takewhile(lambda row: method in _leaders(row), rows))
    if len(streak) == 1:
        leaders = _leaders(rows[0])
        lead = f"{listing(leaders)} tie" if leaders[1:] else f"{method} is the fastest"
        return f"On {problem}, {lead} at n = {count(rows[0]['n'])}"
    lead = "the fastest, or ties for it," if any(row["tied"] for row in streak) else "the fastest"
    below = Counter(row["method"] for row in rows[len(streak) :] if row["is_clear"])
    others = (
        f", and below that the clear wins go to {listing(name for name, _ in below.most_common())}" if below else ""
    )
    sizes = f"from n = {count(streak[-1]['n'])} to {count(rows[0]['n'])}"
    return f"On {problem}, {method} is {lead} at every size {sizes}{others}"


def _records(results: Analyses) -> tables.Table:
    """Count each method's wins among the problems on which it ran, so that not running is no loss."""
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for row in results.fastest_methods.to_dict("records"):
        for method in row["ran"].split():
            result = "lost" if method not in _leaders(row) else "won" if row["is_clear"] else "tied"
            tallies[method].update(["ran", result])
    heads = {"problems": "ran", "clear wins": "won", "ties": "tied", "losses": "lost"}
    rows = [[name, *(str(tallies[name][key]) for key in heads.values())] for name in sorted(tallies, key=styles.rank)]
    return tables.Table("wins", "Wins, among the problems on which each method ran", ["method", *heads], rows)


def _delegating(results: Analyses) -> pd.DataFrame:
    cells = results.main_cells.query("timeouts == 0")
    return cells[cells["method"].map(lambda name: bool(describe(name).delegates)).astype(bool)]


def _automatic(results: Analyses) -> Iterator[str]:
    cells = _delegating(results)
    best = results.fastest_methods[[*PLACE, "n", "seconds"]].rename(columns={"seconds": "best"})
    both = cells.astype({"field": object}).merge(best.astype({"field": object}), on=[*PLACE, "n"])
    for keys, own in groups(both.assign(ratio=both["least"] / both["best"].astype(float)), ["method"]):
        worst = own.loc[own["ratio"].idxmax()].to_dict()
        yield (
            f"{keys['method']} takes {own['ratio'].median():.2f} times as long as the fastest method that ran, "
            f"in the median of {several(len(own), 'problem')}, "
            f"and at worst {worst['ratio']:.2f} times ({results.names.problem(worst)})."
        )


def _families(results: Analyses) -> Iterator[str]:
    """Say how the automatic choice does on the other families that ran at one size."""
    cells = _delegating(results)
    cells = cells[cells["family"].map(has_fixed_alpha).astype(bool)]
    sizes = [pair for pair in groups(cells, ["method", "field", "target", "n", *SETUP]) if len(pair[1]) > _CLASSES]
    for keys, own in sizes[-1:]:
        first, *others = sorted(own.to_dict("records"), key=lambda row: results.names.place_of(row["family"]))
        ends = (pick(others, key=lambda row: row["least"]) for pick in (min, max))
        least, most = (f"{seconds(row['least'])} ({row['family']})" for row in ends)
        yield (
            f"{keys['method']} takes {seconds(first['least'])} on {results.names.problem(first)}, and from {least} "
            f"to {most} on {len(others)} other families of that size."
        )


def _same_algorithm(results: Analyses) -> Iterator[str]:
    """Compare the methods that run one algorithm of the paper in different ways, each at its best m."""
    cells = results.timings.query("timeouts == 0 and least > 0")
    for keys, own in by_prominence(results, cells, PLACE)[:1]:
        times = own.pivot_table(index="n", columns="method", values="least", aggfunc="min")
        for first, second in combinations(sorted(times, key=styles.rank), 2):
            shared = (times[second] / times[first]).dropna()
            if describe(first).paper and describe(first).paper == describe(second).paper and len(shared):
                yield (
                    f"On {results.names.problem(keys)} at n = {count(shared.index[-1])}, {second} takes "
                    f"{factor(shared.iloc[-1])} times as long as {first}, which runs the same algorithm of the paper."
                )


def section(results: Analyses) -> Section | None:
    lines = by_prominence(results, results.fastest_methods, PLACE)
    if not lines:
        return None
    answer = _advice(results, *lines[0]) + "."
    longest = [_advice(results, keys, line) + "." for keys, line in lines[1:3] if len(line) > 2]
    return Section(
        "choice",
        "Which method should I use?",
        answer,
        [fastest_map(results)],
        [_records(results)],
        [*_automatic(results), *_families(results), *_same_algorithm(results), *longest],
    )
