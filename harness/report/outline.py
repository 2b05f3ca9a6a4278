"""What the report shows, in order."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from harness.report import summary, tables
from harness.report.analyses import Analyses
from harness.report.charts import Chart
from harness.report.questions import block_size, choice, crossover, failures, growth, stages, trust
from harness.report.questions.section import Section
from harness.report.tables import Table

_QUESTIONS = (growth, choice, crossover, block_size, failures, stages, trust)
_MOST_HEADLINES = 4


class Outline(NamedTuple):
    alarms: list[str]
    overview: list[Chart]
    claims: list[summary.Line]
    methods: Table
    sections: list[Section]

    def charts(self) -> Iterator[Chart]:
        yield from self.overview
        for section in self.sections:
            yield from (*section.charts, *section.more_charts)

    def tables(self) -> Iterator[Table]:
        yield self.methods
        for section in self.sections:
            yield from (*section.tables, *section.more_tables)

    def headlines(self) -> list[str]:
        """Return the lines that a run prints. Where there is room, sections without a headline give their answer."""
        lines = [line for section in self.sections for line in section.headlines]
        lines += [section.answer for section in self.sections if section.anchor in ("choice", "block-size")]
        return lines[:_MOST_HEADLINES]


def _drawable(charts: Sequence[Chart]) -> list[Chart]:
    return [chart for chart in map(Chart.fitted, charts) if chart.panels]


def _filled(section: Section) -> Section:
    return section._replace(
        charts=_drawable(section.charts),
        more_charts=_drawable(section.more_charts),
        tables=[table for table in section.tables if table.rows],
        more_tables=[table for table in section.more_tables if table.rows],
    )


def outline(results: Analyses) -> Outline:
    """Return the parts for which the run has data."""
    sections = [_filled(section) for question in _QUESTIONS if (section := question.section(results))]
    overview = _drawable([growth.overview(results)])
    return Outline(list(trust.alarms(results)), overview, summary.lines(results), tables.methods(results), sections)
