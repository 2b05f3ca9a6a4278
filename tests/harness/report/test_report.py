import base64
import re
from xml.etree import ElementTree

import pandas as pd

from harness.store import writing
from tests.harness.synthetic import batch, row

HOSTILE = "=<script>$x_1$ & 5% \\input{y}|"


def store(folder, rows, description=""):
    with writing.writer(folder, HOSTILE, {"settings": {"description": description}, "functions": {}}) as writer:
        writer.append(rows)


def timed(method, cost, **keys):
    return [
        row(method, n, cost(n) * (1 + repeat / 100), repeat=repeat, operations=round(cost(n) * 1e9), **keys)
        for n in (100, 200, 400, 800, 1600, 3200)
        for repeat in range(2)
    ]


def test_the_findings_come_from_the_data_and_the_page_needs_nothing_else(tmp_path, charlab):
    rows = timed("dense-krylov", lambda n: (n / 500) ** 3) + timed(
        "structured-inverse", lambda n: n / 500, m_rule="auto"
    )
    store(tmp_path, rows + [batch("bsgs", q, 10_000, 10_000 // q, causes={"no-gap": 1}) for q in (5, 25, 125)])
    assert charlab("report", tmp_path, "--figures", "pdf").code == 0
    page = (tmp_path / "report.html").read_text()
    assert "dense-krylov on toeplitz has the raw slope 3.00" in page and "is faster from n = 500" in page
    assert "with b = 1.00" in page and page.index("Findings") < page.index("<table") < page.index("<img")
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert (tmp_path / "figures/seconds-against-n.pdf").read_bytes().startswith(b"%PDF")
    assert set(pd.read_csv(tmp_path / "tables/claims.csv")["verdict"]) == {"consistent"}
    assert "& consistent &" in (tmp_path / "tables/claims.tex").read_text()


def test_users_text_stays_text(tmp_path, charlab):
    store(tmp_path / "run", [*timed(HOSTILE, float), row("flint", 9, status="error", message=HOSTILE)], HOSTILE)
    assert charlab("publish", tmp_path / "run", tmp_path).code == 0
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page
    figure = base64.b64decode(re.search(r'base64,([^"]*)', page)[1])
    assert HOSTILE in ElementTree.fromstring(figure).itertext()
    assert r"\$x\_1\$ \& 5\% \textbackslash{}input\{y\}" in (tmp_path / "tables/timings.tex").read_text()
    assert set(pd.read_csv(tmp_path / "tables/timings.csv")["method"]) == {f"'{HOSTILE}", "flint"}
    assert r"=\<script\>\$x\_1\$" in (tmp_path / "README.md").read_text()
    assert f"'{HOSTILE}" in charlab("export", tmp_path).out


def test_a_run_with_no_trials_has_a_report(tmp_path, charlab):
    store(tmp_path, [])
    assert charlab("report", tmp_path).code == 0
    assert "too few trials" in (tmp_path / "report.html").read_text()


def test_a_stage_that_breaks_its_bound_reaches_the_findings(tmp_path, charlab):
    rows = [
        row("structured-inverse", n, m_rule="paper", operations=n**3, stage_operations={"corner": n**3})
        for n in (100, 200, 400, 800, 1600)
    ]
    store(tmp_path, rows)
    assert charlab("report", tmp_path).code == 0
    assert "The stage corner of structured-inverse breaks its bound in n" in (tmp_path / "report.html").read_text()
