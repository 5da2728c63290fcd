"""Finding things, linking to them, and reading on a phone, by keyboard and on paper."""

import re
import shutil
import subprocess
import unicodedata
from itertools import pairwise

import numpy as np
import pytest

from gtep.report.drawing.words import scenario_name, split_remedy
from gtep.report.run_page import write_report
from gtep.report.sections.builds_and_retirements import headline
from tests.report.pages import rows_of, show, traces, wait_for_detail
from tests.report.runs import pathway


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    write_report(pathway(), path := tmp_path_factory.mktemp("pathway") / "report.html")
    return path


def names(page):
    return [row["Name"] for row in rows_of(page, "accounts")]


def test_the_contents_reach_every_section_and_the_address_keeps_every_choice(path, opened):
    with opened(path) as page:
        titles = page.locator("h2 .title").all_text_contents()
        assert page.locator("#contents a").all_text_contents() == titles and "Hour by hour" in titles
        assert rows_of(page, "retirements") == [
            {"Technology": "Coal", "2030": "\u2013", "2031": "40", "In service 2031": "0"}
        ]

        page.select_option("#day", label="3 Jan")
        page.click("#accounts th:has-text('Name')")
        page.click("#accounts th:has-text('Name')")
        assert names(page) == ["Wind", "Old coal", "Gas"]
        show(page, "2031, windy")
        page.click("#contents a:text('Hour by hour')")
        address = page.url.removeprefix(path.as_uri())
        assert address == "?day=3&accounts.sort=-Name&year=2031%2C+windy#hourly"
        assert traces(page, "dispatch")["Load"] == [150] * 24 and names(page) == ["Wind", "Gas"]

    with opened(path, address=address) as page:
        assert page.get_attribute("#detail", "data-showing") == "2031, windy"
        assert traces(page, "dispatch")["Load"] == [150] * 24 and names(page) == ["Wind", "Gas"]
        assert 0 <= page.locator("#hourly").bounding_box()["y"] < 100


@pytest.mark.thorough
def test_an_address_that_fits_nothing_shows_the_defaults(path, opened):
    with opened(path, address="?year=1999&day=99&zone=%3Cb%3E&accounts.sort=None#nowhere") as page:
        page.reload()
        wait_for_detail(page)
        assert page.get_attribute("#detail", "data-showing") == "2030, calm"
        assert len(traces(page, "dispatch")["Load"]) == 5 * 24


def test_it_can_be_used_by_keyboard_and_read_by_a_stranger(path, opened):
    with opened(path) as page:
        stops = page.evaluate("""[...document.querySelectorAll("a, button, select, summary, [tabindex]")]
            .filter(stop => stop.tabIndex >= 0 && stop.checkVisibility())
            .map(stop => stop.closest(".chart, .sortable thead")?.closest("[id]").id).filter(Boolean)""")
        assert stops == [box.get_attribute("id") for box in page.locator(".sortable:visible").all()]

        page.focus("#accounts th button")
        for key in ("ArrowRight", "Enter"):
            page.keyboard.press(key)
        assert [row["Technology"] for row in rows_of(page, "accounts")] == ["Coal", "NGCT", "WindOn"]
        assert page.get_attribute("#accounts th:nth-child(2)", "aria-sort") == "ascending"

        ascending = [
            "\u2212$2 billion",
            "\u22123",
            "0%",
            "< 0.0001%",
            "0.0001%",
            "+2%",
            "$1,200",
            "$1.5 million",
        ]
        assert (np.diff(page.evaluate("texts => texts.map(valueOf)", ascending)) > 0).all()

        assert page.locator("#day option").all_text_contents()[1] == "1 Jan"
        page.select_option("#view", label="Representative days")
        assert re.fullmatch(
            r"Day 1 \(\d Jan\), standing for 5 days", page.locator("#day option").last.text_content()
        )
        page.evaluate("document.querySelectorAll('.warnings').forEach(part => part.remove())")
        assert (
            re.findall(r"\w+_\w+|\w=\w|formulation|Period \d|weight \d|dearest", page.inner_text("main"))
            == []
        )


def test_on_a_phone_hours_are_legible_and_a_name_stays_beside_its_figures(path, opened):
    with opened(path, 390, "?day=3") as page:
        ticks = [tick.bounding_box() for tick in page.locator("#dispatch .xtick text").all()]
        assert len(ticks) >= 6 and all(a["x"] + a["width"] + 4 < b["x"] for a, b in pairwise(ticks))

        # At either end of each table, its first name and one whole figure beside it are in view.
        tables = page.locator(".table[data-shown]:has(td.n):visible")
        unreadable = tables.evaluate_all("""boxes => boxes.filter(
            box => [0, box.scrollWidth].some(left => {
                box.scrollLeft = left;
                const row = box.querySelector("tbody tr"), name = row.cells[0].getBoundingClientRect();
                const figures = [...row.querySelectorAll(".n")].map(cell => cell.getBoundingClientRect());
                const isInView = at => at.left >= name.right - 1 && at.right <= innerWidth;
                return name.left < 0 || !figures.some(isInView);
            })).map(box => box.id)""")
        assert unreadable == []
        assert page.locator("#accounts").evaluate("box => box.scrollLeft") > 0
        assert "Why: Too costly" in page.locator("#unbuilt td").first.get_attribute("data-words")


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_in_print_no_page_ends_in_a_sentence_or_on_a_heading(path, opened, tmp_path):
    with opened(path) as page:
        page.pdf(path=tmp_path / "report.pdf", format="A4")
        titles = page.locator(":is(h2, h3) .title").all_text_contents()
        sentences = page.locator("main p:visible").all_inner_texts()
        assert page.locator(".on-days[open]").count() == 0
    printed = subprocess.run(
        ["pdftotext", "-raw", tmp_path / "report.pdf", "-"], capture_output=True, check=True
    )

    def letters(text):
        return re.sub(r"\W", "", unicodedata.normalize("NFKC", text)).removesuffix("Details")

    sheets = [letters(sheet) for sheet in printed.stdout.decode().split("\f")]
    assert len(sheets) > 4 and "Failsonthefullyear" in sheets[0] and "Thesameasplanned" in "".join(sheets)
    assert [text for text in sentences if not any(letters(text) in sheet for sheet in sheets)] == []
    endings = [letters(title + tag) for title in titles for tag in ("", "Full year", "Representative days")]
    assert not any(sheet.endswith(tuple(endings)) for sheet in sheets)


@pytest.mark.parametrize(
    ("storage_mw", "words"),
    [
        (2940, "Build 13.0 GW of generation and 2.94 GW of storage. Retire 0.45 GW."),
        (40, "Build 13,000 MW of generation and 40.0 MW of storage. Retire 450 MW."),
    ],
)
def test_a_headline_has_one_unit(storage_mw, words):
    built_mw = {"generators": 13_000, "storage": storage_mw, "lines": 0}
    assert headline({"built_mw": built_mw, "retired_mw": 450, "plan_is_fixed": False}) == words


def test_names_and_warnings_are_put_in_plain_words():
    assert scenario_name("tight_caps__wind_cost=0.7") == "tight caps, wind cost 0.7"
    assert split_remedy("It is 3.5% off. Set rescale_rep_days=1.") == (
        "It is 3.5% off.",
        "Set rescale_rep_days=1.",
    )
    assert split_remedy("time_limit was reached.") == ("time_limit was reached.", "")
