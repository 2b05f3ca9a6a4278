"""The page in headless Chromium, opened as a file."""

import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

import harness
from harness.report import pages
from tests.harness.synthetic import HOSTILE, batch, row, series

BROWSER, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
pytestmark = pytest.mark.skipif(not (BROWSER and DRIVER), reason="it needs chromium and chromium-driver")

# Bokeh draws inside shadow roots, which selectors do not enter.
ALL_TEXT = """
const walk = (node) => node.nodeType === 3 ? node.data : ["SCRIPT", "STYLE"].includes(node.tagName) ? ""
  : [...(node.shadowRoot?.childNodes ?? []), ...node.childNodes].map(walk).join(" ");
return walk(document.body);
"""
COLUMN = """
const [head] = arguments;
return [...head.closest("table").tBodies[0].rows].map((row) => row.cells[head.cellIndex].textContent);
"""
OVERVIEW = "drawn.get(document.querySelector('figure'))"
PLACE_OF_A_POINT = f"""
const [n, seconds, done] = arguments;
{OVERVIEW}.views[0].then((view) => {{
  const box = view.el.getBoundingClientRect();
  done([box.left + view.frame.x_scale.compute(n), box.top + view.frame.y_scale.compute(seconds)]);
}});
"""


def start_browser(width=1400, height=900):
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    offline = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium refuses to start its sandbox as root.
    sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in [
        "--headless",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--remote-debugging-pipe",
        *offline,
        *sandbox,
    ]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    browser = webdriver.Chrome(options, webdriver.ChromeService(DRIVER))
    resize(browser, width, height)
    return browser


def resize(browser, width, height):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def wait_until_drawn(browser):
    WebDriverWait(browser, 60).until(lambda _: browser.execute_script("return Bokeh.documents.every((d) => d.is_idle)"))


def problems(browser):
    """Return the warnings and errors on the console, and the requests for anything but the page."""
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"]
    messages = [entry["message"] for entry in browser.get_log("browser") if entry["level"] in ("WARNING", "SEVERE")]
    return messages + [url for url in requests if url != browser.current_url and not url.startswith("data:")]


def test_the_page_works_offline(tmp_path, store):
    stages = {"stage_seconds": {"sequence": 0.1, "basis": 0.1}, "m_rule": "auto"}
    rows = series("structured-inverse", lambda n: n / 500, **stages) + series(HOSTILE, lambda n: (n / 100) ** 2)
    hankel = {"family": "hankel", "structure": "hankel-like", "field": 101}
    rows += series("flint", lambda n: n / 100, (100, 200), **hankel) + series("pari", float, (100, 200), **hankel)
    rows += [row("bsgs", 64, 1 + abs(m - 4), m_rule=str(m), m=m) for m in (2, 4, 8)]
    store(tmp_path, rows + [batch("bsgs", q, 1000, 1000 // q, target="minpoly") for q in (5, 25, 125)], HOSTILE)
    page, _ = pages.write(tmp_path, harness.load(tmp_path))
    with start_browser() as browser:
        browser.get(page.as_uri())
        wait_until_drawn(browser)

        def find(selector):
            return browser.find_elements(By.CSS_SELECTOR, selector)

        def hover(n, seconds, expected):
            x, y = browser.execute_async_script(PLACE_OF_A_POINT, n, seconds)
            actions = ActionChains(browser)
            actions.w3c_actions.pointer_action.move_to_location(x + 1, y).move_to_location(x, y)
            actions.perform()
            WebDriverWait(browser, 10).until(lambda _: expected in " ".join(browser.execute_script(ALL_TEXT).split()))

        hover(800, 1.6, f"3 trials. trial_id: {rows[9].trial.id}")
        hover(800, 64, f"{HOSTILE} n = 800, seconds = 64")

        (box,) = [each for each in find("figure .legend input")[:2] if each.get_attribute("value") == HOSTILE]
        box.click()
        visible = browser.execute_script(f"return {OVERVIEW}.renderers.map(([label, each]) => [label, each.visible])")
        assert {(label == HOSTILE, is_visible) for label, is_visible in visible} == {(True, False), (False, True)}

        for name, value in (("structure", "hankel-like"), ("field", "GF(101)")):
            Select(find(f"#{name}")[0]).select_by_value(value)
            assert find("figure h4")[0].text == "hankel, GF(101)"
            Select(find(f"#{name}")[0]).select_by_value("")
        assert find("figure h4")[0].text == "toeplitz"

        browser.execute_script("document.querySelectorAll('details').forEach((fold) => { fold.open = true })")
        (head,) = browser.find_elements(By.XPATH, "//th[. = 'least']")
        for ends in (["200 ms", "1,024 s"], ["1,024 s", "200 ms"]):
            browser.execute_script("arguments[0].click()", head)
            cells = browser.execute_script(COLUMN, head)
            assert [cells[0], cells[-1]] == ends
        assert all(figure.find_elements(By.TAG_NAME, "h4") for figure in find("figure"))

        resize(browser, 390, 800)
        wait_until_drawn(browser)
        WebDriverWait(browser, 10).until(lambda _: browser.execute_script("return document.body.scrollWidth <= 390"))
        assert problems(browser) == []
        browser.execute_script("document.body.append(Object.assign(new Image(), {src: 'missing.png'}))")
        WebDriverWait(browser, 10).until(problems)
