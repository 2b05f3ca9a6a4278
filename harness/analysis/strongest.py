"""Each method against the strongest baseline, which is whichever baseline is the fastest at each size."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.crossovers import PairedTimes, outcomes
from harness.analysis.series import PROBLEM, SETUP, Keys, table
from harness.trial import catalogue
from harness.trial.plugins import is_plugin

BASELINE = "the strongest baseline"
# A search in one variable leaves two points in the other, which show no trend.
_LEAST_POINTS = 3
_PLACE = [*PROBLEM, "n", *SETUP]


class Contest(NamedTuple):
    """A method, which is the first of `times`, against the strongest of `rivals` at each size."""

    variable: str
    times: PairedTimes
    strongest: list[str]
    rivals: list[str]

    @property
    def method(self) -> str:
        return str(self.times.keys["first"])


def method_of(variant: str) -> str:
    return variant.partition(" (")[0]


def is_baseline(variant: str) -> bool:
    method = catalogue.describe(method_of(variant))
    return not (method.block_growth or method.delegates or method.look or is_plugin(method.name))


def _reversed(pair: PairedTimes) -> PairedTimes:
    keys = pair.keys
    swapped = {
        f"{side}{suffix}": keys[f"{other}{suffix}"]
        for side, other in (("first", "second"), ("second", "first"))
        for suffix in ("", "_code")
    }
    return pair._replace(keys=keys | swapped, leads=-pair.leads, bounds=-pair.bounds)


def _envelope(pairs: list[PairedTimes], variable: str) -> Contest | None:
    """Take at each size the pair in which the first method does worst.

    Where the strongest rival was not run any further, a weaker one must not take its place, so the range ends there.
    """
    sizes = np.unique(np.concatenate([pair.sizes for pair in pairs]))
    leads = np.array([np.interp(np.log(sizes), np.log(pair.sizes), pair.leads, -np.inf, -np.inf) for pair in pairs])
    chosen = [(pairs[k], size) for k, size in zip(leads.argmax(axis=0), sizes, strict=True)]
    top = min((size for pair, size in chosen if size == pair.sizes[-1]), default=sizes[-1])
    bottom = max((size for pair, size in chosen if size == pair.sizes[0] < top), default=sizes[0])
    points = [
        (pair, int(np.searchsorted(pair.sizes, size)))
        for pair, size in chosen
        if bottom <= size <= top and size in pair.sizes
    ]
    if len(points) < _LEAST_POINTS:
        return None
    columns = {
        name: np.array([getattr(pair, name)[k] for pair, k in points])
        for name in ("sizes", "leads", "errors", "bounds")
    }
    times = PairedTimes(
        pairs[0].keys | {"second": BASELINE},
        freedom=min(pair.freedom for pair, _ in points),
        trial_ids=tuple(pair.trial_ids[k] for pair, k in points),
        **columns,
    )
    rivals = sorted({pair.keys["second"] for pair in pairs})
    return Contest(variable, times, [pair.keys["second"] for pair, _ in points], rivals)


def contests(pairs: Iterable[PairedTimes], variable: str) -> Iterator[Contest]:
    """Yield a contest for each method and problem. In a problem without both kinds, each meets all the others."""
    by_problem: dict[tuple[object, ...], list[PairedTimes]] = defaultdict(list)
    for pair in pairs:
        by_problem[tuple(pair.keys.get(key) for key in _PLACE)] += [pair, _reversed(pair)]
    for both_ways in by_problem.values():
        matched = [
            pair for pair in both_ways if not is_baseline(pair.keys["first"]) and is_baseline(pair.keys["second"])
        ]
        by_method = defaultdict(list)
        for pair in matched or both_ways:
            by_method[pair.keys["first"], pair.keys["first_code"]].append(pair)
        names = {name for name, _ in by_method}
        for (name, _), own in by_method.items():
            is_variant = name != method_of(name) and method_of(name) in names
            if not is_variant and (contest := _envelope(own, variable)):
                yield contest


def outcome(contest: Contest) -> Keys:
    """Return the last crossing or else the outcome, with the counts of sizes at which either side surely leads."""
    times = contest.times
    last = list(outcomes(times))[-1]
    at_crossing = abs(np.log(times.sizes / last["n"])).argmin() if "n" in last else None
    return (
        times.keys
        | {key if key.partition("_")[0] != "n" else "x" + key[1:]: value for key, value in last.items()}
        | {"method": contest.method, "variable": contest.variable, "baselines": " ".join(contest.rivals)}
        | {"wins": int((times.signs < 0).sum()), "losses": int((times.signs > 0).sum())}
        | {"baseline_at_top": contest.strongest[-1]}
        | {"baseline_at_crossing": None if at_crossing is None else contest.strongest[at_crossing]}
    )


def against_strongest(found: Iterable[Contest]) -> pd.DataFrame:
    """Return one row for each contest. `x` is the value of its variable at the last crossing."""
    results = [
        "variable", "baselines", "outcome", "x", "x_low", "x_high", "baseline_at_crossing", "faster_above", "x_min",
        "x_max", "sizes", "wins", "losses", "baseline_at_top", "last_ratio", "last_ratio_low", "last_ratio_high",
    ]  # fmt: skip
    return table([outcome(contest) for contest in found], ["method", *_PLACE, *results])
