"""The files of a report."""

import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from algos import lab
from harness.report import drawing, styles
from harness.report.charts import Axis, Chart, Panel, Point, Series, Style
from tests.harness.synthetic import HOSTILE, batch, row, series


def test_a_report_has_its_sections_in_order_and_files_for_a_paper(tmp_path, charlab, store):
    rows = series("dense-krylov", lambda n: (n / 500) ** 3)
    rows += series("structured-inverse", lambda n: n / 500, m_rule="auto")
    store(tmp_path, rows + [batch("bsgs", q, 10_000, 10_000 // q, causes={"no-gap": 1}) for q in (5, 25, 125)])
    assert charlab("report", tmp_path, "--figures", "pdf").code == 0
    page = (tmp_path / "report.html").read_text().partition("<script")[0]
    assert re.findall(r'<section id="(.*?)"', page) == ["growth", "choice", "crossover", "failures", "trust"]
    assert page.index("<figure") < page.index("<table") < page.index("<section")
    assert re.search("wins from n = (49|50)", page) and "with b = 1.00" in page
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert (tmp_path / "figures/seconds-against-n.pdf").read_bytes().startswith(b"%PDF")
    assert set(pd.read_csv(tmp_path / "tables/claims.csv")["verdict"]) == {"consistent"}
    assert "& consistent &" in (tmp_path / "tables/claims.tex").read_text()


def test_users_text_stays_text(tmp_path, charlab, store):
    rows = [*series(HOSTILE, float), row("flint", 9, status="error", message=HOSTILE)]
    assert charlab("publish", store(tmp_path / "run", rows, HOSTILE, HOSTILE), tmp_path).code == 0
    assert HOSTILE not in (tmp_path / "report.html").read_text()
    assert HOSTILE in ElementTree.parse(tmp_path / "figures/overview.svg").getroot().itertext()
    assert r"\$x\_1\$ \& 5\% \textbackslash{}input\{y\}" in (tmp_path / "tables/timings.tex").read_text()
    assert set(pd.read_csv(tmp_path / "tables/timings.csv")["method"]) == {f"'{HOSTILE}", "flint"}
    readme = (tmp_path / "README.md").read_text()
    assert r"=\</script\>" in readme and "</script>" not in readme
    assert f"'{HOSTILE}" in charlab("export", tmp_path).out


def test_a_run_with_no_trials_has_a_report(tmp_path, charlab, store):
    assert charlab("report", store(tmp_path, [])).code == 0
    assert "too few trials" in (tmp_path / "report.html").read_text()


def test_a_method_has_one_colour_of_its_own_in_every_report():
    colours = {name: styles.Styles(lab.METHODS).of(name)[1].colour for name in lab.METHODS}
    assert len(set(colours.values())) == len(colours)
    assert styles.Styles(["mine:solve", "bsgs"]).of("bsgs (m=4)")[1].colour == colours["bsgs"]


@pytest.mark.parametrize("scale", ["log", "binary"])
@pytest.mark.parametrize("ends", [(32, 2**21), (65536, 262144), (100_000, 120_000), (2, 3), (2, 2**255), (7, 7)])
def test_ticks_do_not_collide(scale, ends):
    line = Series("line", Style("black"), [Point(float(x), float(x)) for x in ends])
    figure = drawing._figure(Chart("", "", [Panel("", [line], Axis("x", scale), Axis("y"))] * 3).fitted())
    FigureCanvasAgg(figure).draw()
    for labels in (figure.axes[0].get_xticklabels(), figure.axes[0].get_yticklabels()):
        boxes = [label.get_window_extent() for label in labels]
        assert boxes and not any(box.count_overlaps(boxes[k + 1 :]) for k, box in enumerate(boxes))
