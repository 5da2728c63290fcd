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


def wait_for_detail(page):
    """Until the chosen operating year is unpacked and drawn, on a page that has them."""
    page.wait_for_function("""() => document.getElementById("detail")?.dataset.showing
        === document.getElementById("year")?.selectedOptions[0].textContent""")


def show(page, label):
    page.select_option("#year", label=label)
    wait_for_detail(page)


def rows_of(page, table):
    """Each row's cells, by header without its unit."""
    return page.locator(f"#{table}").evaluate("""box => {
        const headers = [...box.querySelectorAll("th")].map(th => th.textContent.split(" (")[0].trim());
        return [...box.querySelector("tbody").rows].map(
            row => Object.fromEntries([...row.cells].map((cell, n) => [headers[n], cell.textContent])));
    }""")


def bases_of(page):
    """For each chart and table, the tag of the nearest heading above it, or else of its section's."""
    return page.evaluate("""() => {
        const found = {};
        let section = "", tag = "";
        for (const part of document.querySelectorAll("h2, h3, .chart, .table[id]")) {
            const own = part.querySelector(":scope > .basis")?.textContent;
            if (part.matches("h2")) tag = section = own ?? "";
            else if (part.matches("h3")) tag = own ?? section;
            else found[part.id] = tag;
        }
        return found;
    }""")


def assert_every_chart_is_drawn_with_units(page):
    charts = page.locator(".chart:visible").all()
    assert charts
    for chart in charts:
        titles = chart.locator(".xtitle, .ytitle, .cbtitle text").all_text_contents()
        assert any(re.search(r"\$|%|[MGT]W|\b[kM]?t\b", title) for title in titles), chart.get_attribute("id")


def assert_nothing_is_covered_or_cut_off(page):
    """The page does not scroll sideways. In each chart, the buttons are clear of the drawing, the legend
    leaves room for the plot, and the legend and titles fit."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    faults = page.locator(".chart:visible").evaluate_all("""charts => charts.flatMap(chart => {
        const box = chart.getBoundingClientRect();
        const any = (selector, isWrong) =>
            [...chart.querySelectorAll(selector)].some(part => isWrong(part.getBoundingClientRect()));
        const found = {
            buttons: any(".modebar-btn", part => part.left < box.right || part.right > innerWidth),
            text: any(".legendtext, .xtitle", part => part.left < box.left - 1 || part.right > box.right + 1),
            plot: any(".nsewdrag", part => part.height < 0.4 * Math.min(box.height, 400) || part.width < 200),
        };
        return Object.keys(found).filter(fault => found[fault]).map(fault => `${chart.id}: ${fault}`);
    })""")
    assert faults == [], faults


def assert_nothing_was_injected(page):
    assert page.evaluate("window.ran") is None
    assert page.locator("main img, main a[href='#x'], svg a").count() == 0
