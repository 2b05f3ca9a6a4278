"""The analyses as tables for reading. The CSV files hold the same rows, with six digits."""

from collections.abc import Callable
from operator import itemgetter
from typing import NamedTuple

import pandas as pd

from harness.analysis.series import Keys, in_symbols, variant_name
from harness.report import styles
from harness.report.analyses import Analyses
from harness.report.wording import MISSING, count, interval, number, seconds
from harness.trial.catalogue import describe

Columns = dict[str, Callable[[Keys], object]]


class Table(NamedTuple):
    name: str
    title: str
    header: list[str]
    rows: list[list[str]]


def table(name: str, title: str, frame: pd.DataFrame, columns: Columns) -> Table:
    """Build a table. A column with nothing in it is left out."""
    records = frame.to_dict("records")
    cells = {
        head: [MISSING if pd.isna(value) or value == "" else str(value) for value in map(show, records)]
        for head, show in columns.items()
    }
    cells = {head: column for head, column in cells.items() if set(column) - {MISSING}}
    return Table(name, title, list(cells), [list(row) for row in zip(*cells.values(), strict=True)])


def _subject(results: Analyses) -> Columns:
    return {"method": variant_name, "problem": results.names.problem}


def _extent(row: Keys) -> str:
    return MISSING if pd.isna(row["first"]) else f"{count(row['first'])} to {count(row['last'])}"


def claims(results: Analyses) -> Table:
    def measured(row: Keys) -> str:
        ends = {"x": row["measured"], "x_low": row["low"], "x_high": row["high"]}
        return interval(ends, "x", None if row["measure"] == "failures" else 2)

    return table(
        "claims",
        "Every verdict on a claim, with its reason",
        results.claims,
        {
            "claim": lambda row: in_symbols(row["claim"]),
            **_subject(results),
            "measure": itemgetter("measure"),
            "range": _extent,
            "paper": lambda row: number(row["predicted"], None if row["measure"] == "failures" else 2),
            "measured (95% interval)": measured,
            "raw slope": lambda row: interval(row, "raw", 2),
            "verdict": itemgetter("verdict"),
            "reason": itemgetter("reason"),
        },
    )


def _flags(row: Keys) -> str:
    flags = {
        "slope rising" if row["bend"] > 0.3 else "slope falling" if row["bend"] < -0.3 else "poor fit": row["poor_fit"],
        "short range": row["short_range"],
        f"{row['censored']} censored": row["censored"],
        f"{row['left_out']} trials left out": row["left_out"] and row["measure"] != "memory",
    }
    return ", ".join(flag for flag, applies in flags.items() if applies)


def exponents(results: Analyses, variable: str, *, by_stage: bool) -> Table:
    fits, symbol = results.exponents[variable], in_symbols(variable)
    fits = fits[((fits["stage"] != "total") == by_stage) & (fits["points"].astype(float) > 2)]
    return table(
        f"exponents-in-{variable}-by-stage" if by_stage else f"exponents-in-{variable}",
        f"Exponents in {symbol}, by stage" if by_stage else f"Exponents in {symbol}",
        fits,
        {
            **_subject(results),
            "stage": lambda row: row["stage"] if by_stage else "",
            "measure": itemgetter("measure"),
            "range": _extent,
            "raw slope": lambda row: interval(row, "slope", 2),
            "logs divided out": lambda row: (
                f"{interval(row, 'adjusted', 2)}, log^{row['log_power']}" if row["log_power"] else ""
            ),
            "bound": lambda row: number(row["predicted"], 2),
            "verdict": itemgetter("verdict"),
            "flags": _flags,
            # For stages, the reasons would make the page too long. The CSV file has them.
            "reason": lambda row: "" if by_stage and row["verdict"] != "inconsistent" else row["reason"],
        },
    )


def joint_exponents(results: Analyses) -> Table:
    columns: Columns = {
        **_subject(results),
        "stage": itemgetter("stage"),
        "range of m": _extent,
        "in n, logs divided out": lambda row: interval(row, "in_n", 2),
        "in m": lambda row: interval(row, "in_m", 2),
        "bound in m": lambda row: number(row["predicted"], 2),
        "verdict": itemgetter("verdict"),
    }
    return table("joint-exponents", "Operations by stage, in n and m together", results.joint_exponents, columns)


def controls(results: Analyses) -> Table:
    """Show one row for each control, with a column for each measure and scatter."""
    cases: dict[str, Keys] = {}
    for row in results.controls.to_dict("records"):
        head = row["measure"] if pd.isna(row["scatter"]) else f"{row['measure']}, scatter {row['scatter']:g}"
        cell = f"{row['rate']:.0%}" if pd.notna(row["scatter"]) else f"{row['passed']} of {row['series']}"
        case = {"control": row["control"], "from": row["source"], "the claim is": str(row["is_true"]).lower()}
        cases.setdefault(row["control"], case)[head] = cell
    frame = pd.DataFrame(list(cases.values()))
    heads = [*frame.columns[:3], *sorted(frame.columns[3:], key=lambda head: ("alone" in head, head))]
    columns: Columns = {head: itemgetter(head) for head in heads}
    return table("controls", "How often each control is called consistent with n^(5/3)", frame, columns)


def failure_bounds(results: Analyses) -> Table:
    bounds = results.failure_bounds
    columns: Columns = {
        **_subject(results),
        "part": itemgetter("part"),
        "draws": lambda row: count(row["draws"]),
        "failures": lambda row: count(row["failures"]),
        "bound": lambda row: number(row["bound"]),
        "bound / rate": lambda row: (
            interval(row, "looseness") if row["failures"] else f"≥ {number(row['looseness_low'])}"
        ),
    }
    return table(
        "failure-bounds", "The failure bound, part by part", bounds[bounds["bound"].astype(float) < 1], columns
    )


def timings(results: Analyses) -> Table:
    return table(
        "timings",
        "All timings",
        results.timings,
        {
            **_subject(results),
            "true rank": lambda row: count(row["displacement_rank"]),
            "m": lambda row: count(row["m"]),
            "time": lambda row: ("≥ " if row["timeouts"] else "") + seconds(row["seconds"]),
            "95% interval": lambda row: (
                ""
                if row["timeouts"] or pd.isna(row["seconds_low"])
                else f"{seconds(row['seconds_low'])} to {seconds(row['seconds_high'])}"
            ),
            "least": lambda row: seconds(row["least"]) if row["timeouts"] < row["trials"] else "",
            "operations": lambda row: number(row["operations"]),
            "peak MiB": lambda row: number(row["peak_bytes"] / 2**20),
            "trials": itemgetter("trials"),
            "timeouts": lambda row: row["timeouts"] or "",
            "failed": lambda row: row["failed"] or "",
            "fastest trial": itemgetter("trial_id"),
        },
    )


def best_block_sizes(results: Analyses) -> Table:
    def rule(name: str) -> Callable[[Keys], str]:
        return lambda row: (
            f"{count(row[f'{name}_m'])}, {number(row[f'{name}_ratio'], 2)} × the best"
            if pd.notna(row[f"{name}_ratio"])
            else count(row[f"{name}_m"])
        )

    return table(
        "best-block-sizes",
        "The best block size",
        results.best_block_sizes,
        {
            **_subject(results),
            "measure": itemgetter("measure"),
            "best m that ran": lambda row: f"{row['measured_m']} (edge)" if row["at_edge"] else row["measured_m"],
            "fitted minimum": lambda row: interval(row, "best_m", 0),
            "the paper's m": rule("paper"),
            "auto's m": rule("auto"),
        },
    )


def crossovers(results: Analyses, kind: str, variable: str = "n") -> Table:
    found = results.crossovers if variable == "n" else results.crossovers_in_alpha
    symbol, name = in_symbols(variable), "crossovers" if variable == "n" else "crossovers-in-alpha"

    if variable == "alpha":
        records = found.to_dict("records")
        ends = [f"alpha{suffix}" for suffix in ("", "_low", "_high", "_min", "_max")]
        found = found.assign(
            **{
                end: [results.names.rank(row, row[end]) if pd.notna(row[end]) else None for row in records]
                for end in ends
            }
        )

    def outcome(row: Keys) -> str:
        place = interval(row, variable, 0 if variable == "n" else 1)
        return f"{symbol} = {place}" if row["outcome"] == "crossing" else str(row["outcome"])

    return table(
        f"{name}-in-grids" if kind == "timing" else name,
        f"Crossovers in {symbol}, " + ("by search" if kind == "crossover" else "in the timing grids"),
        found[found["kind"] == kind],
        {
            "first": itemgetter("first"),
            "second": itemgetter("second"),
            "problem": lambda row: results.names.problem(row, sizes=variable != "n", ranks=variable == "n"),
            "range": lambda row: f"{count(row[f'{variable}_min'])} to {count(row[f'{variable}_max'])}",
            "crossover (95% interval)": outcome,
            "faster at the top": itemgetter("faster_above"),
            "first / second at the top": lambda row: interval(row, "last_ratio"),
            "extrapolated n, not measured": lambda row: interval(row, "extrapolated_n", 0),
        },
    )


def failure_rates(results: Analyses) -> Table:
    return table(
        "failure-rates",
        "Failure rates of bare runs",
        results.failure_rates,
        {
            **_subject(results),
            "draws": lambda row: count(row["draws"]),
            "detected": lambda row: count(row["detected"]),
            "wrong": lambda row: count(row["wrong"]),
            "rate (95% interval)": lambda row: (
                interval(row, "rate") if row["detected"] + row["wrong"] else f"below {number(row['rate_high'])}"
            ),
            "paper's bound": lambda row: (
                "vacuous" if pd.notna(row["bound"]) and row["bound"] >= 1 else number(row["bound"])
            ),
            "exact": lambda row: number(row["exact"]),
            "causes": itemgetter("causes"),
            "halted by": itemgetter("halted_by"),
        },
    )


def failure_decay(results: Analyses) -> Table:
    return table(
        "failure-decay",
        "Fits of rate = c / q^b",
        results.failure_decay,
        {
            **_subject(results),
            "q": _extent,
            "fields": itemgetter("points"),
            "b (95% interval)": lambda row: interval(row, "decay", 2),
            "c": lambda row: number(row["constant"]),
        },
    )


def methods(results: Analyses) -> Table:
    ran = pd.DataFrame({"method": sorted(results.trials["method"].unique(), key=styles.rank)})
    columns: Columns = {
        "method": itemgetter("method"),
        "name": lambda row: describe(row["method"]).title,
        "in the paper": lambda row: describe(row["method"]).paper or "",
        "what it does": lambda row: describe(row["method"]).summary,
    }
    return table("methods", "Which method is which", ran, columns)


def environments(results: Analyses) -> Table:
    keys = ["environment", "kind", "threads", "cpu", "libraries"]
    summary = results.trials.groupby(keys).agg(rows=("n", "size"), beside=("neighbours", "max")).reset_index()
    columns: Columns = {key: itemgetter(key) for key in (*keys, "rows")}
    return table(
        "environments", "Where the trials ran", summary, columns | {"most trials beside one": itemgetter("beside")}
    )


def unfinished(results: Analyses) -> Table:
    trials = results.trials
    trouble = trials[(trials["status"] != "ok") & trials["draws"].isna()]
    summary = trouble.groupby(["status", "method", "family", "field"]).agg(
        rows=("n", "size"), n=("n", "min"), message=("message", "first")
    )
    return table(
        "unfinished",
        "Trials that gave no right answer",
        summary.reset_index(),
        {
            "status": itemgetter("status"),
            "method": itemgetter("method"),
            "smallest problem": results.names.problem,
            "rows": itemgetter("rows"),
            "one message": itemgetter("message"),
        },
    )
