"""How often does it fail, beside the bound?"""

from collections.abc import Iterator

import pandas as pd

from harness.analysis.failures import WHOLE
from harness.analysis.series import VARIANT, Keys, groups, variant_name
from harness.report import styles, tables
from harness.report.analyses import Analyses, at
from harness.report.charts import Axis, Chart, Point, Series, Style
from harness.report.questions.section import MAX_LINES, Section, panel, varying
from harness.report.wording import count, factor, field, interval, listing, percent, several

# In a field of this order, a failure of most draws is no bad luck.
_LARGE_FIELD = 10**6
_PANEL = ["family", "alpha", "target", "n"]


def _point(cell: Keys) -> Point:
    failures = cell["detected"] + cell["wrong"]
    note = f"{failures:,} of {cell['draws']:,} draws failed, {cell['wrong']:,} of them silently."
    if not failures:
        return Point(float(cell["field"]), cell["rate_high"], is_hollow=True, note=note)
    return Point(float(cell["field"]), cell["rate"], cell["rate_low"], cell["rate_high"], note=note)


def _lines(results: Analyses, cells: pd.DataFrame) -> Iterator[Series]:
    # A choice of m that all lines share belongs in the title, so that each method keeps its own look.
    shared = {"m_rule": None} if cells["m_rule"].nunique() == 1 else {}
    lines = sorted(groups(cells, VARIANT), key=lambda pair: styles.rank(variant_name(pair[0])))
    for keys, line in lines[:MAX_LINES]:
        rows = line.sort_values("field").to_dict("records")
        yield Series(*results.styles.of(keys | shared), [_point(row) for row in rows])
        bound = [Point(float(row["field"]), min(row["bound"], 1)) for row in rows if pd.notna(row["bound"])]
        yield Series("The paper's bound, cut at 1", styles.GUIDES[1], bound, "guide")
        exact = [Point(float(row["field"]), row["exact"]) for row in rows if pd.notna(row["exact"])]
        yield Series("Exact probability", Style("#000000", "star"), exact, "marks")


def rates_against_field(results: Analyses, rates: pd.DataFrame) -> Chart:
    panels = []
    for keys, cells in groups(varying(rates, [*VARIANT, *_PANEL], "field"), _PANEL):
        title = results.names.problem(keys) + (f", m={cells['m_rule'].max()}" if cells["m_rule"].nunique() == 1 else "")
        drawn = panel(
            results, keys, title, list(_lines(results, cells)), Axis("order of the field"), Axis("failure rate")
        )
        panels.append(((keys["target"], results.names.place_of(keys["family"])), drawn))
    caption = (
        "Failure rates of bare runs, with exact 95% bands. A hollow point is the upper limit where nothing failed."
    )
    return Chart("failure-rates", caption, [drawn for _, drawn in sorted(panels, key=lambda pair: pair[0])], shown=6)


def _not_generic(rates: pd.DataFrame) -> pd.DataFrame:
    return rates[(rates["field"].astype(float) > _LARGE_FIELD) & (rates["rate"].astype(float) > 0.5)]


def _worst(results: Analyses, cells: pd.DataFrame) -> str:
    row = cells.loc[cells["rate"].astype(float).idxmax()].to_dict()
    if not row["rate"]:
        return f"in none of {cells['draws'].sum():,} draws over {field(row['field'])}"
    subject = f"{variant_name(row)} on {results.names.problem(row | {'field': None})}"
    most = "up to " if len(cells) > 1 else ""
    return f"in {most}{percent(row['rate'])} of draws over {field(row['field'])} ({subject})"


def _answer(results: Analyses, rates: pd.DataFrame) -> str:
    """Give the worst rate in the smallest field, and the rate of the same case in its largest field."""
    generic = rates[~rates["family"].isin(_not_generic(rates)["family"])]
    rates = generic if len(generic) else rates
    smallest = rates[rates["field"] == rates["field"].min()]
    worst = smallest.loc[smallest["rate"].astype(float).idxmax()].to_dict()
    same = at(rates, {key: worst[key] for key in (*VARIANT, *_PANEL)})
    last = same.sort_values("field").to_dict("records")[-1]
    sentence = f"A bare run fails {_worst(results, smallest)}"
    if last["field"] != worst["field"]:
        share = percent(last["rate"]) if last["rate"] else f"none of {last['draws']:,}"
        sentence += f", and that case in {share} over {field(last['field'])}"
    return sentence + "."


def _bound(results: Analyses) -> Iterator[str]:
    bounds = results.failure_bounds
    for keys, cells in groups(bounds[bounds["part"] == WHOLE], ["method", "invert"]):
        telling = cells[cells["bound"] < 1]
        if telling.empty:
            yield f"The paper's bound for {variant_name(keys)} is at least 1 in all {several(len(cells), 'cell')}."
            continue
        broken, seen = (telling["rate_low"] > telling["bound"]).sum(), telling[telling["failures"] > 0]["looseness"]
        ends = " to ".join(dict.fromkeys(map(factor, (seen.min(), seen.max())))) if len(seen) else ""
        yield (
            f"The paper's bound for {variant_name(keys)} is {'BROKEN' if broken else 'not broken'} in "
            f"{broken or 'any'} of the {several(len(telling), 'cell')} where it is below 1."
            + (f" Where failures were seen, it is {ends} times the rate." if ends else "")
        )


def _silent(results: Analyses, rates: pd.DataFrame) -> Iterator[str]:
    for keys, cells in groups(rates, ["certificate", "target"]):
        draws, wrong, proved = (int(cells[column].sum()) for column in ("draws", "wrong", "wrong_certified"))
        runs = f"{draws:,} bare runs for the {keys['target']}" + (
            "" if keys["certificate"] else " with our certificate switched off"
        )
        if not wrong:
            yield f"None of {runs} gave a wrong answer."
            continue
        row = cells.loc[cells["wrong_rate"].astype(float).idxmax()].to_dict()
        yield (
            f"Of {runs}, {wrong:,} were silently wrong, and {proved:,} of those were called proved. "
            f"The worst case is {percent(row['wrong_rate'])}, for {results.names.series(row)}."
        )


def _notes(results: Analyses, rates: pd.DataFrame) -> Iterator[str]:
    yield from _bound(results)
    yield from _silent(results, rates)
    failing: dict[str, list[str]] = {}
    for keys, cells in groups(_not_generic(rates), ["method"]):
        failing.setdefault(listing(sorted(set(cells["family"]))), []).append(keys["method"])
    for families, methods in failing.items():
        yield f"Even in a large field, most bare runs of {listing(methods)} fail on {families}."
    decays = results.failure_decay[results.failure_decay["points"].astype(float) > 2].sort_values("decay")
    for row in decays.iloc[sorted({0, len(decays) - 1}) if len(decays) else []].to_dict("records"):
        yield f"For {results.names.series(row)}, the rate falls as q^-b with b = {interval(row, 'decay', 2)}."
    if len(known := rates[rates["exact"].notna()]):
        covered = ((known["rate_low"] <= known["exact"]) & (known["exact"] <= known["rate_high"])).sum()
        corrected = min(1.0, len(known) * known["exact_p_value"].min())
        yield (
            f"The intervals cover the exact probability in {covered} of {count(len(known))} cells where it is known. "
            f"The worst has p = {corrected:.2g} after Bonferroni's correction."
        )
    yield "A bare run makes one attempt and leaves a Monte Carlo answer unchecked. Users' calls check and retry."


def section(results: Analyses) -> Section | None:
    rates = results.failure_rates[results.failure_rates["draws"].astype(float) > 0]
    if rates.empty:
        return None
    answer = _answer(results, rates)
    return Section(
        "failures",
        "How often does it fail?",
        answer,
        [rates_against_field(results, rates)],
        notes=list(_notes(results, rates)),
        more_tables=[tables.failure_bounds(results), tables.failure_rates(results), tables.failure_decay(results)],
        headlines=[answer],
    )
