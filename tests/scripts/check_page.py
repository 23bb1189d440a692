"""check_page.py PAGE REPORT: Chromium shows what the JSON says, and fetches nothing but the page."""

import json
import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PAGE = Path(sys.argv[1]).resolve().as_uri()
REPORT = json.loads(Path(sys.argv[2]).read_text())
FLAGS = [
    "--disable-quic",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def check_first_screen(page):
    page.set_viewport_size({"width": 1400, "height": 800})
    answers = page.inner_text("#answer")
    assert all(run["simulations"]["verdict"] in answers for run in REPORT["runs"])
    plots = page.locator("#answer svg.plot").all()
    assert len(plots) == 2 and all(plot.bounding_box()["y"] < 700 for plot in plots)
    assert not page.locator("#matrix").is_visible()
    for folded in page.locator("details:not([open]) summary").element_handles():
        folded.click()


def check_content(page):
    runs = REPORT["runs"]
    headings = page.locator("h2").all_inner_texts()
    assert headings == ["Findings", "Tests", "Plots", "How it was made"], headings
    assert page.locator("#matrix thead th").all_inner_texts()[1:] == [run["label"] for run in runs]
    findings = page.inner_text("#verdicts")
    for column, run in enumerate(runs, 2):
        assert run["summary"][0] in findings
        cells = page.locator(f"#matrix tbody td:nth-child({column})").all_inner_texts()
        for cell, test in zip(cells, run["tests"], strict=True):
            assert cell.lower().startswith(test["verdict"]), cell
            assert ("after" in cell) == (test["first_failed_at"] is not None), cell
            if test["verdict"] == "fail" and test["log10_p"] > -1e6:
                assert f"1e{test['log10_p']:.0f}" in cell, cell
    for row in page.locator("#matrix tbody th a").all():
        assert page.locator(f"{row.get_attribute('href')} svg.plot").count() == 1
    assert page.locator("#matrix tbody th a").count() == len(runs[0]["tests"])
    labels = " ".join(page.locator(".plot .label").all_text_contents())
    for axis in ["walk length", "dP", "R2", "chi-square", "exponent", "standard errors", "order s"]:
        assert axis in labels, axis
    assert "coupling" in labels and "numbers read" in labels
    assert {"24", "31", "89"} <= set(page.locator(".plot .note").all_text_contents())
    assert page.inner_text("footer pre") == REPORT["command"]
    made = page.inner_text("footer")
    assert f"Seed 1; rngprobe {REPORT['version']}" in made and REPORT["date"] in made
    assert all(", ".join(run["first_outputs"]) in made for run in runs)
    assert page.locator("img, script, iframe, [src]").count() == 0


def check_layout(page):
    for width in [360, 1400]:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    grounds = []
    for media, scheme in [("screen", "light"), ("screen", "dark"), ("print", "dark")]:
        page.emulate_media(media=media, color_scheme=scheme)
        grounds.append(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert grounds[0] == grounds[2] != grounds[1], grounds


with sync_playwright() as playwright:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
    # The page's own policy would block a request before it could be seen.
    for bypass in [False, True]:
        page = browser.new_context(bypass_csp=bypass, offline=True).new_page()
        events = []
        page.on("request", lambda request, events=events: events.append(request.url))
        page.on("console", lambda message, events=events: events.append(message.text))
        page.goto(PAGE, wait_until="load")
        check_first_screen(page)
        check_content(page)
        check_layout(page)
        assert events == [PAGE], events
    browser.close()
