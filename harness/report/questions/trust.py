"""Can these figures be trusted?"""

from collections.abc import Iterator

import pandas as pd

from harness.analysis.series import groups
from harness.report import tables
from harness.report.analyses import Analyses
from harness.report.questions.section import Section
from harness.report.wording import listing
from harness.trial.spec import FAULT_STATUSES, LIMIT_STATUSES


def _answers(results: Analyses) -> "pd.api.typing.DataFrameGroupBy":
    trials = results.trials
    return trials[(trials["kind"] != "failure") & trials["answer"].notna()].groupby(["matrix_id", "target"])


def alarms(results: Analyses) -> Iterator[str]:
    """Yield what a reader must see before anything else."""
    trials = results.trials
    if len(wrong := trials[(trials["kind"] != "failure") & (trials["status"] == "wrong")]):
        yield f"WRONG ANSWERS: {len(wrong):,} trials disagree with the oracle, by {listing(wrong['method'].unique())}."
    elif disputed := int((_answers(results)["answer"].nunique() > 1).sum()):
        yield f"DISAGREEMENT: the methods give different answers on {disputed:,} matrices."
    if proved := int(results.failure_rates["wrong_certified"].sum()):
        yield f"WRONG ANSWERS: {proved:,} bare runs called a wrong polynomial proved."


def _agreement(results: Analyses) -> str:
    if alarm := next(alarms(results), None):
        return f"No. {alarm}"
    if shared := int((_answers(results)["method"].nunique() > 1).sum()):
        return f"The methods agree on all {shared:,} timed matrices that more than one of them answered."
    return "No timed matrix was answered by two methods, so no answer was checked against another."


def _notes(results: Analyses) -> Iterator[str]:
    for keys, cases in groups(results.controls, ["source"]):
        shares = (
            f"{own['passed'].sum():,} of {own['series'].sum():,} {'true' if truth['is_true'] else 'false'} claims"
            for truth, own in groups(cases, ["is_true"])
        )
        yield f"Of the controls built from {keys['source']}, the judge passed {listing(shares)}."
    statuses = results.trials["status"].value_counts()
    if trouble := [f"{statuses[each]:,} {each}" for each in (*LIMIT_STATUSES, *FAULT_STATUSES) if each in statuses]:
        yield f"Not every trial finished: {listing(trouble)}. Timeouts enter the fits as lower bounds."
    if results.names.tells_environments:
        environments = results.trials["environment"].nunique()
        yield f"The trials come from {environments} environments (CPUs or libraries). None is pooled with another."
    for row in results.noise[results.noise["cells"].astype(float) > 0].to_dict("records"):
        where = f"In environment {row['environment']}, the" if results.names.tells_environments else "The"
        sentence = f"{where} slowest repeat of the median cell took {row['spread']:.2f} times as long as its fastest."
        if pd.notna(row["drift"]):
            state = "DRIFT: the" if row["has_drifted"] else "The"
            sentence += f" {state} time of the reference kernel changed by a factor {row['drift']:.2f} during the run."
        yield sentence


def section(results: Analyses) -> Section | None:
    if results.trials.empty:
        return None
    return Section(
        "trust",
        "Can these figures be trusted?",
        _agreement(results),
        tables=[tables.controls(results)],
        notes=list(_notes(results)),
        more_tables=[
            tables.claims(results),
            tables.timings(results),
            tables.environments(results),
            tables.unfinished(results),
        ],
    )
