"""Reading reports in tests."""

import html
import json
import re

MARKUP = "<a href='#x'>go</a><b>!"
SCRIPT = "</script><img src=x onerror=window.ran=1>"
TEMPLATE = "%{x}{{7*7}}&lt;"


def text_of(path):
    """What the page says without running its scripts."""
    body = re.sub(r"<(script|style)\b.*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def data_of(path, attribute):
    found = re.search(f'<script type="application/json" {attribute}>(.*?)</script>', path.read_text("utf-8"))
    return json.loads(found[1])


def traces(page, chart):
    """The y values of each named trace that a chart is showing."""
    script = "chart => chart.data.filter(trace => trace.name).map(trace => [trace.name, trace.y])"
    return dict(page.locator(f"#{chart}").evaluate(script))


def assert_every_chart_is_drawn_with_units(page):
    charts = page.locator(".chart:visible").all()
    assert charts
    for chart in charts:
        titles = chart.locator(".xtitle, .ytitle, .cbtitle text").all_text_contents()
        assert any(re.search(r"\$|%|[MGT]W|\b[kM]?t\b", title) for title in titles), chart.get_attribute("id")


def assert_nothing_was_injected(page):
    assert page.evaluate("window.ran") is None
    assert page.locator("main img, main a").count() == 0
