"""What the report shows, in order."""

from typing import NamedTuple

from harness.report import figures, tables
from harness.report.analyses import Analyses
from harness.report.drawing import Plot
from harness.report.tables import Table


class Section(NamedTuple):
    title: str
    note: str
    plots: list[Plot]
    tables: list[Table]


def sections(results: Analyses) -> list[Section]:
    """Return the sections for which the run has data."""

    def growth(variable: str) -> list[Table]:
        return [tables.exponents(results, variable, by_stage=by_stage) for by_stage in (False, True)]

    everything = [
        Section(
            "The paper's claims",
            "The code multiplies matrices classically, so the paper's bounds are taken at ω = 3. Its costs are upper "
            "bounds up to logarithms. Consistent means that the data agree with the bound and exclude the next whole "
            "power. An undecided verdict says what could decide it.",
            [],
            [tables.claims(results)],
        ),
        Section(
            "Controls of the judge",
            "A false claim should pass at most 5% of the time, and a true one at least 80% at the study's noise. "
            "Time is judged with the operations and a quadratic control beside it, and also alone.",
            [],
            [tables.controls(results)],
        ),
        Section(
            "Growth in n",
            "Fits take the largest sizes of a series, and have one point for each size.",
            [
                figures.overview(results),
                *(figures.scaling(results, "n", cost) for cost in ("seconds", "operations", "peak_bytes")),
                figures.local_slopes(results),
            ],
            [*growth("n"), tables.timings(results)],
        ),
        Section("Stages", "", [figures.stages(results)], []),
        Section(
            "Growth in α",
            "",
            [figures.scaling(results, "alpha", cost) for cost in ("seconds", "operations")],
            growth("alpha"),
        ),
        Section(
            "Block size",
            "",
            [figures.block_sizes(results)],
            [tables.best_block_sizes(results), tables.joint_exponents(results), growth("m")[1]],
        ),
        Section(
            "Crossovers",
            "An extrapolated n continues the line through the four largest sizes. It was not measured.",
            [figures.crossovers(results), figures.fastest_map(results)],
            [
                tables.crossovers(results, kind, variable)
                for variable in ("n", "alpha")
                for kind in ("crossover", "timing")
            ],
        ),
        Section(
            "Failures",
            "A bare run makes one attempt, and leaves a Monte Carlo answer unchecked. Users' calls retry and check.",
            [figures.failure_rates(results)],
            [tables.failure_bounds(results), tables.failure_rates(results), tables.failure_decay(results)],
        ),
        Section(
            "The trials", "", [], [tables.methods(results), tables.environments(results), tables.unfinished(results)]
        ),
    ]
    filled = (
        section._replace(
            plots=[plot for plot in section.plots if plot.panels],
            tables=[table for table in section.tables if table.rows],
        )
        for section in everything
    )
    return [section for section in filled if section.plots or section.tables]
