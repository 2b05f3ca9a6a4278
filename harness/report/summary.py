"""The short table of claims on the first screen. Each row sums up the verdicts on one claim about one method."""

from collections import Counter, defaultdict
from typing import NamedTuple

from harness.analysis.curves import PRICED, TOTAL
from harness.analysis.series import Keys
from harness.analysis.verdicts import CONSISTENT, INCONSISTENT, UNDECIDED
from harness.report import styles
from harness.report.analyses import Analyses
from harness.report.wording import interval, number
from harness.trial.catalogue import describe, is_the_papers

_SEVERITY = (CONSISTENT, UNDECIDED, INCONSISTENT)


class Topic(NamedTuple):
    place: int
    claim: str
    # This is the anchor of the section that has the evidence.
    evidence: str


class Line(NamedTuple):
    topic: Topic
    method: str
    predicted: str
    measured: str
    # This names the least favourable series, whose figures are shown.
    series: str
    verdict: str
    worst_verdict: str


_COST_IN_N = Topic(0, "Exponent in n", "growth")
_STAGES = Topic(5, "Stages within their bounds", "stages")


def _topic(row: Keys) -> Topic:
    variable = "α" if " in alpha" in row["claim"] else "n"
    if row["measure"] == "failures":
        return Topic(6, "Failure rate", "failures")
    if "best m" in row["claim"]:
        return Topic(3, f"Exponent of the best m in {variable}", "block-size")
    if row["stage"] != TOTAL:
        is_leading = row["stage"] == describe(row["method"]).leading_stage and " in m" in row["claim"]
        return Topic(4, "Exponent of the main stage in m", "block-size") if is_leading else _STAGES
    if row["measure"] == PRICED:
        return Topic(1, f"Exponent in n, counted at ω = {row['omega']:g}", "growth")
    return _COST_IN_N if variable == "n" else Topic(2, "Exponent in α", "growth")


def _line(results: Analyses, topic: Topic, rows: list[Keys]) -> Line:
    worst = max(rows, key=lambda row: (_SEVERITY.index(row["verdict"]), row["measured"] - row["predicted"]))
    counts, decimals = Counter(row["verdict"] for row in rows), None if worst["measure"] == "failures" else 2
    tally = ", ".join(f"{counts[word]} {word}" for word in _SEVERITY if counts[word])
    measured = interval({"x": worst["measured"], "x_low": worst["low"], "x_high": worst["high"]}, "x", decimals)
    if worst["measure"] != "failures" and number(worst["raw"], 2) not in (number(None), number(worst["measured"], 2)):
        measured += f", raw {number(worst['raw'], 2)}"
    is_shared = len({row["method"] for row in rows}) > 1
    series = results.names.series(worst) if is_shared else results.names.problem(worst)
    stage = f", {worst['stage']}" if topic == _STAGES else ""
    measure = "" if worst["measure"] in ("failures", PRICED) else f", {worst['measure']}"
    return Line(
        topic,
        "several" if is_shared else worst["method"],
        number(worst["predicted"], decimals),
        measured,
        series + stage + measure,
        tally if len(rows) > 1 else worst["verdict"],
        worst["verdict"],
    )


def lines(results: Analyses) -> list[Line]:
    """Return the paper's claims, every method's cost in n, and any other claim that the data contradict.

    Of the exponents counted at several values of ω, the one at the least stands for all, unless another is broken.
    """
    by_claim = defaultdict(list)
    for row in results.claims.to_dict("records"):
        topic = _topic(row)
        by_claim[topic, "" if topic == _STAGES else row["method"]].append(row)
    found = [_line(results, topic, rows) for (topic, _), rows in by_claim.items()]
    counted = min((line.topic for line in found if line.topic.place == 1), default=None)
    kept = [
        line
        for line in found
        if line.topic == _COST_IN_N
        or line.worst_verdict == INCONSISTENT
        or (is_the_papers(line.method) and (line.topic.place != 1 or line.topic == counted))
    ]
    return sorted(kept, key=lambda line: (line.topic, styles.rank(line.method)))
