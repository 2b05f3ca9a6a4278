"""Every analysis of a run, computed once for the sentences, the tables and the figures."""

import pandas as pd

from algos import theory
from harness.analysis import (
    block_size,
    claims,
    controls,
    crossovers,
    decay,
    exponents,
    failures,
    noise,
    strongest,
    timings,
    winners,
)
from harness.analysis.series import PROBLEM, SETUP, Keys, groups, in_sweep_of_m
from harness.report.styles import Styles
from harness.report.wording import Names

PLACE = [*PROBLEM, *SETUP]


def main_variants(frame: pd.DataFrame) -> pd.DataFrame:
    """Keep each method as a user would run it. Other choices of m stay only where that one did not run."""
    frame = frame[~in_sweep_of_m(frame)]
    is_plain = (frame["m_rule"].isna() | (frame["m_rule"] == "auto")) & (frame["omega"] == theory.OMEGA)
    has_plain = is_plain.groupby([frame[key] for key in ("method", *PROBLEM)], dropna=False).transform("any")
    return frame[is_plain | ~has_plain.astype(bool)]


def at(frame: pd.DataFrame, keys: Keys) -> pd.DataFrame:
    """Return the rows that have these values."""
    for key, value in keys.items():
        frame = frame[frame[key].isna() if pd.isna(value) else frame[key].isin([value])]
    return frame


class Analyses:
    def __init__(self, trials: pd.DataFrame, control_draws: int = 0) -> None:
        """`control_draws` is the number of synthetic series for each control of the judge."""
        self.trials = trials
        self.names = Names(trials)
        self.styles = Styles(trials["method"].unique())
        self.timings = timings.timings(trials)
        self.exponents = {variable: exponents.exponents(trials, variable) for variable in ("n", "alpha", "m")}
        self.local_slopes = exponents.local_slopes(trials)
        self.best_block_sizes = block_size.best_block_sizes(trials)
        self.block_size_exponents = block_size.block_size_exponents(trials)
        pairs = {variable: list(crossovers.paired_times(trials, variable)) for variable in ("n", "alpha")}
        self.crossovers = crossovers.crossovers_of(pairs["n"], "n")
        self.crossovers_in_alpha = crossovers.crossovers_of(pairs["alpha"], "alpha")
        self.contests = [contest for variable in pairs for contest in strongest.contests(pairs[variable], variable)]
        self.against_strongest = strongest.against_strongest(self.contests)
        self.fastest_methods = winners.fastest_methods(trials)
        self.failure_rates = failures.failure_rates(trials)
        self.failure_decay = decay.failure_decay(trials)
        self.failure_bounds = failures.failure_bounds(trials)
        self.joint_exponents = exponents.joint_exponents(trials)
        self.noise = noise.noise(trials)
        self.controls = controls.controls(trials, control_draws)
        cost_fits = [self.exponents["n"], self.exponents["alpha"]]
        self.claims = claims.claims_from(
            cost_fits, self.joint_exponents, self.block_size_exponents, self.failure_bounds
        )
        self.main_cells = main_variants(self.timings[self.timings["seconds"].notna()])
        self._cell_counts = {
            tuple(place.values()): len(cells)
            for place, cells in groups(self.timings, PLACE)
            if cells["n"].nunique() > 1
        }

    def prominence(self, row: Keys) -> tuple[int, bool, int]:
        """Return a key that sorts the problem with the most cells first. The report's answers are about that one."""
        cells = self._cell_counts.get(tuple(row.get(key) for key in PLACE), 0)
        return -cells, row.get("field") != self.names.usual_field, self.names.place_of(row.get("family"))

    def frames(self) -> dict[str, pd.DataFrame]:
        """Return the analyses that are not empty, by file name."""
        named = {
            name: value
            for name, value in vars(self).items()
            if isinstance(value, pd.DataFrame) and name not in ("trials", "main_cells")
        }
        named |= {f"exponents_in_{variable}": fits for variable, fits in self.exponents.items()}
        return {name.replace("_", "-"): frame for name, frame in named.items() if len(frame)}
