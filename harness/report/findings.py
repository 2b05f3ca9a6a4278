"""The findings in plain sentences. Every number in them is read from an analysis."""

from collections.abc import Iterator
from math import inf

import pandas as pd

from algos import theory
from harness.analysis.series import PROBLEM, SETUP, VARIANT, Keys, groups, without
from harness.report.analyses import Analyses
from harness.report.wording import count, field, interval, listing, number, variant_name
from harness.trial.catalogue import describe, is_the_papers
from harness.trial.spec import FAULT_STATUSES, LIMIT_STATUSES

_MAX_SENTENCES = 32
_LARGE_FIELD = 10**6


def _cost_bound(method: str) -> tuple[float, int]:
    """Return the exponents of n and of log n in the method's bound, so that the best can come first."""
    return theory.exponent(method, "toeplitz-like", "n") or inf, theory.log_power(method)


def _integrity(results: Analyses) -> Iterator[str]:
    timed = results.trials[results.trials["kind"] != "failure"]
    answers = timed[timed["answer"].notna()].groupby(["matrix_id", "target"])
    if len(wrong := timed[timed["status"] == "wrong"]):
        yield (
            f"WRONG ANSWERS: {len(wrong):,} trials disagree with the oracle, by {listing(wrong['method'].unique())}."
        )
    elif disputed := int((answers["answer"].nunique() > 1).sum()):
        yield f"DISAGREEMENT: the methods give different answers on {disputed:,} matrices."
    elif shared := int((answers["method"].nunique() > 1).sum()):
        yield f"The methods agree on all {shared:,} timed matrices that more than one of them answered."
    statuses = results.trials["status"].value_counts()
    if trouble := [
        f"{statuses[status]:,} {status}" for status in (*LIMIT_STATUSES, *FAULT_STATUSES) if status in statuses
    ]:
        yield f"Not every trial finished: {listing(trouble)}. Timeouts enter the fits as lower bounds."
    if results.names.tells_environments:
        environments = results.trials["environment"].nunique()
        yield (f"The trials come from {environments} environments (CPUs or libraries). None is pooled with another.")


def _growth(results: Analyses, variable: str) -> Iterator[str]:
    fits, symbol = results.exponents[variable], "α" if variable == "alpha" else variable
    fits = fits[(fits["stage"] == "total") & (fits["measure"] != "memory") & (fits["points"].astype(float) > 3)]
    has_auto = fits["method"].isin(fits["method"][fits["m_rule"] == "auto"])
    fits = fits[fits["m_rule"].isna() | (fits["m_rule"] == has_auto.map({True: "auto", False: "paper"}))]
    # One sentence for each method and family: at the least α, or at the largest n. The tables have the rest.
    other, pick = ("alpha", "min") if variable == "n" else ("n", "max")
    keys = without([*VARIANT, *PROBLEM, *SETUP], "alpha")
    fits = fits[fits[other] == fits.groupby(keys, dropna=False)[other].transform(pick)]
    series = [group.to_dict("records") for _, group in groups(fits, keys)]

    def interest(rows: list[Keys]) -> tuple[bool, bool, tuple[float, int], int]:
        method = rows[0]["method"]
        is_of_interest = is_the_papers(method) or ":" in method
        return (
            not is_of_interest,
            rows[0]["field"] != fits["field"].mode()[0],
            _cost_bound(method),
            -rows[0]["last"],
        )

    for rows in sorted(series, key=interest):
        first = rows[0]
        slopes = listing(f"{interval(row, 'slope', 2)} in {row['measure']}" for row in rows)
        sentence = (
            f"{results.names.series(first)} has the raw slope {slopes}, "
            f"for {symbol} from {count(first['first'])} to {count(first['last'])}."
        )
        if first["log_power"]:
            sentence += f" With logarithms divided out: {listing(number(row['adjusted'], 2) for row in rows)}."
        if judged := [row for row in rows if pd.notna(row["predicted"])]:
            verdicts = (f"{row['verdict']} with {number(row['predicted'], 2)} in {_measure(row)}" for row in judged)
            sentence += f" It is {listing(verdicts)}."
        yield sentence


def _measure(row: Keys) -> str:
    is_priced = pd.notna(row["priced_at"])
    return f"operations at ω = {row['priced_at']:g} (counted, not timed)" if is_priced else str(row["measure"])


def _stages(results: Analyses) -> Iterator[str]:
    """Report every stage that breaks its bound, in one sentence for each method, stage, variable and measure."""
    joint = results.joint_exponents.assign(variable="m, fitted together with n", slope=results.joint_exponents["in_m"])
    for fits in (results.exponents["n"], results.exponents["alpha"], joint, results.exponents["m"]):
        judged = fits[(fits["stage"] != "total") & fits["verdict"].notna()]
        for keys, rows in groups(judged, ["method", "stage", "variable", "measure"]):
            if len(broken := rows[rows["verdict"] == "inconsistent"]):
                worst = max(broken.to_dict("records"), key=lambda row: row["slope"] - row["predicted"])
                yield (
                    f"The stage {keys['stage']} of {keys['method']} breaks its bound in "
                    f"{keys['variable'].replace('alpha', 'α')}, in {keys['measure']}, in {len(broken)} of {len(rows)} "
                    f"series. The worst slope is {number(worst['slope'], 2)} against {number(worst['predicted'], 2)}."
                )


def _noise(results: Analyses) -> Iterator[str]:
    for row in results.noise[results.noise["cells"].astype(float) > 0].to_dict("records"):
        where = f"In environment {row['environment']}, the" if results.names.tells_environments else "The"
        sentence = f"{where} slowest repeat of the median cell took {row['spread']:.2f} times as long as its fastest."
        if pd.notna(row["drift"]):
            state = "DRIFT: the" if row["has_drifted"] else "The"
            sentence += f" {state} time of the reference kernel changed by a factor {row['drift']:.2f} during the run."
        yield sentence


def _block_sizes(results: Analyses) -> Iterator[str]:
    for row in results.block_size_exponents.sort_values(["variable", "measure"], ascending=False).to_dict("records"):
        paper = (
            f" The prediction is {number(row['predicted'], 2)}: {row['verdict']}." if pd.notna(row["predicted"]) else ""
        )
        yield (
            f"The best m in {row['measure']} of {row['method']} on {results.names.problem(row)} "
            "grows with the exponent "
            f"{interval(row, 'slope', 2)} in {row['variable'].replace('alpha', 'α')}.{paper}"
        )
    best = results.best_block_sizes
    for _, group in groups(best[best["measure"] == "time"], ["method", "family", "field", *SETUP]):
        row = group.sort_values(["n", "alpha"]).to_dict("records")[-1]
        edge = ", at the edge of the sweep" if row["at_edge"] else ""
        paper = f"; the paper takes {count(row['paper_m'])}" if pd.notna(row["paper_m"]) else ""
        yield f"{row['method']} on {results.names.problem(row)} is fastest at m = {row['measured_m']}{edge}{paper}."


def _overtaking(row: Keys) -> str:
    extent = f"from n = {count(row['n_min'])} to {count(row['n_max'])}"
    if row["outcome"] == "crossing":
        return f"{row['faster_above']} is faster from n = {interval(row, 'n', 0)}"
    if pd.isna(row["sure_n_min"]):
        return f"undecided {extent}"
    first, last = count(row["sure_n_min"]), count(row["sure_n_max"])
    sure = f"{row['faster_below']} is faster " + (f"at n = {first}" if first == last else f"from n = {first} to {last}")
    if row["outcome"] == "undecided":
        return f"{sure}, and the rest {extent} is undecided"
    far = (
        f" (extrapolated, they would cross at n = {interval(row, 'extrapolated_n', 0)})"
        if pd.notna(row["extrapolated_n"])
        else ""
    )
    if (row["sure_n_min"], row["sure_n_max"]) == (row["n_min"], row["n_max"]):
        return f"{sure}, the whole range{far}"
    return f"{sure}, and no crossing shows {extent}{far}"


def _crossovers(results: Analyses) -> Iterator[str]:
    found = results.crossovers
    if (found["kind"] == "crossover").any():
        found = found[found["kind"] == "crossover"]
    pairs = sorted(groups(found, ["first", "second"]), key=lambda pair: min(map(_cost_bound, pair[0].values())))
    for pair, rows in pairs:
        cases = (
            f"On {results.names.problem(row, sizes=False)}, {_overtaking(row)}."
            for row in sorted(rows.to_dict("records"), key=lambda row: row["field"] != results.names.usual_field)[:8]
        )
        yield f"{pair['first']} against {pair['second']}. {' '.join(cases)}"
    ranks = results.crossovers_in_alpha
    for row in ranks[(ranks["kind"] == "crossover") & (ranks["outcome"] == "crossing")].to_dict("records"):
        place = f"from α = {interval(row, 'alpha', 1)}"
        problem = results.names.problem(row, ranks=False)
        yield f"On {problem}, {row['faster_above']} beats {row['faster_below']} {place}."


def _winners(results: Analyses) -> Iterator[str]:
    fastest = results.fastest_methods
    if len(fastest):
        wins = listing(f"{method} on {times}" for method, times in fastest["method"].value_counts().items())
        never = sorted(set(filter(is_the_papers, results.timings["method"])) - set(fastest["method"]))
        losers = f" {listing(never)} never won." if never else ""
        yield f"Of the {len(fastest)} timed problems with several methods, the fastest was {wins}.{losers}"
    found = results.crossovers
    for row in found.drop_duplicates(["first", "second", *PROBLEM, *SETUP]).to_dict("records"):
        first, second = describe(row["first"]), describe(row["second"])
        if not first.paper or first.paper != second.paper:
            continue
        ratio = {
            "ratio": 1 / row["last_ratio"],
            "ratio_low": 1 / row["last_ratio_high"],
            "ratio_high": 1 / (row["last_ratio_low"] or 1e-300),
        }
        yield (
            f"On {results.names.problem(row, sizes=False)} at n = {count(row['n_max'])}, {second.name} "
            f"takes {interval(ratio, 'ratio')} times as long as {first.name}. Both run the paper's {first.paper}."
        )


def _failures(results: Analyses) -> Iterator[str]:
    rates = results.failure_rates
    rates = rates[(rates["draws"].astype(float) > 0) & rates["exact"].isna()]
    for keys, cells in groups(rates, ["target", "method", "certificate"]):
        draws, detected, wrong = (int(cells[column].sum()) for column in ("draws", "detected", "wrong"))
        silent = (
            f"{wrong:,} gave a wrong answer, {int(cells['wrong_certified'].sum()):,} of them with a certificate"
            if wrong
            else "none gave a wrong answer"
        )
        yield (
            f"Of {draws:,} bare runs of {variant_name(keys)} for the {keys['target']}, {detected:,} failed "
            f"and said so, and {silent}."
        )
    decays = results.failure_decay[results.failure_decay["points"].astype(float) > 2]
    decays = decays.sort_values("points", ascending=False, kind="stable").drop_duplicates(["method", "target"])
    series = [*VARIANT, "family", "alpha", "target", "n"]
    for index, row in decays.to_dict("index").items():
        same = rates.merge(decays.loc[[index], series], on=series)
        for start in same.nsmallest(1, "field").to_dict("records"):
            yield (
                f"{variant_name(row)} on {results.names.problem(row)} fails at the rate "
                f"{interval(start, 'rate')} over "
                f"{field(start['field'])}. The rate falls as q^-b, with b = {interval(row, 'decay', 2)}."
            )
    for keys, cells in groups(results.failure_bounds, ["method", "invert", "part"]):
        holding = cells[cells["bound"] < 1]
        sentence = (
            f"For {variant_name(keys)}, the bound on the {keys['part']} is vacuous in {len(cells) - len(holding)} of "
            f"{len(cells)} cells."
        )
        if len(seen := holding[holding["failures"] > 0]["looseness"]):
            ends = " to ".join(dict.fromkeys(map(number, (seen.min(), seen.max()))))
            sentence += f" In the {len(seen)} others where failures were seen, it is {ends} times the rate."
        yield sentence


def _genericity(results: Analyses) -> Iterator[str]:
    rates = results.failure_rates
    large = rates[(rates["field"].astype(float) > _LARGE_FIELD) & (rates["draws"].astype(float) > 0)]
    for keys, cells in groups(large, ["method", "m_rule", "target", "n"]):
        by_family = cells.groupby("family")["rate"].min()
        if len(failing := by_family.index[by_family > 0.5]):
            spared = f" No draw failed on {listing(by_family.index[by_family == 0])}." if (by_family == 0).any() else ""
            yield (
                f"Even in a large field, {variant_name(keys)} at n = {count(keys['n'])} fails to find the "
                f"{keys['target']} of {listing(failing)}.{spared}"
            )


def _calibration(results: Analyses) -> Iterator[str]:
    false = results.controls[~results.controls["is_true"].astype(bool)]
    for keys, cases in groups(false, ["source"]):
        passed, series = cases["passed"].sum(), cases["series"].sum()
        yield f"Of {series:,} false claims built from {keys['source']}, the judge passed {passed:,}."
    known = results.failure_rates[results.failure_rates["exact"].notna()]
    if len(known):
        covered = int(((known["rate_low"] <= known["exact"]) & (known["exact"] <= known["rate_high"])).sum())
        corrected = min(1.0, len(known) * known["exact_p_value"].min())
        yield (
            f"The 95% intervals cover the exact failure probability in {covered} of {len(known)} "
            "cells where it is known. "
            f"The worst has p = {number(corrected)} after Bonferroni's correction."
        )


def findings(results: Analyses) -> dict[str, list[str]]:
    topics = {
        "Checks": _integrity(results),
        "Noise": _noise(results),
        "Growth in n": _growth(results, "n"),
        "Growth in α": _growth(results, "alpha"),
        "Stages that break their bounds": _stages(results),
        "Block size": _block_sizes(results),
        "Crossovers": _crossovers(results),
        "The fastest method": _winners(results),
        "Failures": _failures(results),
        "Matrices that are not generic": _genericity(results),
        "Calibration": _calibration(results),
    }
    found = {topic: list(sentences) for topic, sentences in topics.items()}
    return {
        topic: sentences
        if len(sentences) <= _MAX_SENTENCES
        else [*sentences[:_MAX_SENTENCES], "The tables have the other series."]
        for topic, sentences in found.items()
        if sentences
    }
