"""Every analysis of a run, computed once for the findings, the tables and the figures."""

import pandas as pd

from harness.analysis import block_size, claims, controls, crossovers, decay, exponents, failures, noise, timings
from harness.report.wording import Names


class Analyses:
    def __init__(self, trials: pd.DataFrame, control_draws: int = 0) -> None:
        """`control_draws` is the number of synthetic series for each control of the judge."""
        self.trials = trials
        self.names = Names(trials)
        self.timings = timings.timings(trials)
        self.exponents = {variable: exponents.exponents(trials, variable) for variable in ("n", "alpha", "m")}
        self.local_slopes = exponents.local_slopes(trials)
        self.best_block_sizes = block_size.best_block_sizes(trials)
        self.block_size_exponents = block_size.block_size_exponents(trials)
        self.crossovers = crossovers.crossovers(trials)
        self.crossovers_in_alpha = crossovers.crossovers(trials, "alpha")
        self.paired_times = list(crossovers.paired_times(trials[trials["kind"] == "crossover"]))
        self.fastest_methods = timings.fastest_methods(trials)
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

    def frames(self) -> dict[str, pd.DataFrame]:
        """Return the analyses that are not empty, by file name."""
        named = {
            name: value for name, value in vars(self).items() if isinstance(value, pd.DataFrame) and name != "trials"
        }
        named |= {f"exponents_in_{variable}": fits for variable, fits in self.exponents.items()}
        return {name.replace("_", "-"): frame for name, frame in named.items() if len(frame)}
