"""A study on clustered days says how closely its scenarios can be ranked."""

import pytest

from gtep.cli.closing import message
from gtep.pipeline.study.comparison import Finished, compare_scenarios
from gtep.report.study_page import write_study_report
from gtep.results.writers.folder import write_results
from tests.cases import generator
from tests.full_year.test_check_and_refine import solve_days
from tests.report.pages import text_of


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "differ by up to 10.00%"),
        ({"full_year": "off"}, "That error was not measured"),
        ({"endogenous_rep_day": 0}, ""),
    ],
)
def test_the_report_and_the_closing_message_give_the_error_of_the_days(tmp_path, settings, words):
    summaries, scenarios = {}, []
    for name, hot_day_mw in {"mild": 120, "hot": 140}.items():
        results = solve_days([100, 100, hot_day_mw, 100], [generator("A", 200, 10)], **settings)
        write_results(results, tmp_path / name)
        summaries[name] = results.summary
        scenarios.append(Finished(name, {}, tmp_path / name))
    write_study_report(compare_scenarios(scenarios), [], tmp_path / "report.html")
    with message.stdout.capture() as printed:
        message._print_scenarios(list(summaries), summaries)
    for text in (printed.get(), text_of(tmp_path / "report.html")):
        assert words in text
        assert ("error cannot be ranked" in text) == bool(words)
