"""The report of a run, read as text and used in a browser."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.components.lines.report import network_content
from gtep.components.lines.zone_positions import place_zones
from gtep.full_year.check_or_refine import run_full_year
from gtep.model.vintages import SharesInService
from gtep.report.drawing.colours import colour_of
from gtep.report.drawing.numbers import money, percent, quantity
from gtep.report.sections import hourly_charts
from gtep.results.collect import collect_results
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, line, make_tables, store
from tests.report.pages import (
    MARKUP,
    SCRIPT,
    TEMPLATE,
    assert_every_chart_is_drawn_with_units,
    assert_nothing_is_covered_or_cut_off,
    assert_nothing_was_injected,
    data_of,
    text_of,
    traces,
)
from tests.results.runs import random_results, results_of, solve_tables


@cache
def checked(mode):
    """One representative day misses 3 January, when A needs 150 MW for two hours and not 100."""
    load_mw = np.full(5 * 24, 100.0)
    load_mw[[65, 66]] = 150
    stages = solve_tables(
        make_tables(
            {"A": load_mw, "B": np.full(5 * 24, 30)},
            [generator("B", 30, 5, Type="Hydro"), generator("A", 200, 10, invest=1000)],
            storage=[store("B", 1, 2)],
        ),
        endogenous_rep_day=1,
        time_periods=WHOLE_YEAR_SEASON,
        representative_days_per_period=1,
        clustering_method="hierarchical",
        full_year=mode,
    )
    return run_full_year(
        make_horizon(stages.fleet.case, stages.settings), stages.settings, collect_results(*stages)
    )


def test_it_opens_with_the_plan_and_how_that_fared_on_the_full_year(report):
    text = text_of(report(checked("check")))
    parts = [
        "Fails on the full year. The plan sheds 100 MWh of load.",
        "Build 100 MW of generation",
        "$238,000",
        "Proven gap",
        "1 warning",
        "3 Jan, hour 18 2 50",
    ]
    places = [text.index(part) for part in [*parts, "Capacity and energy"]]
    assert places == sorted(places)


def test_after_a_refinement_it_leads_with_the_refined_plan(report):
    text = text_of(report(checked("refine")))
    assert "Refined expansion plan Build 150 MW of generation" in text
    assert "G2 NGCT A 100 150 50" in text
    assert "When load is shed" not in text


def test_after_a_refinement_the_first_plans_warnings_are_marked(report):
    """Both plans shed load. The warnings on the inputs hold for both."""
    settings = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "full_year": "refine"}
    settings |= {"representative_days_per_period": 1, "clustering_method": "hierarchical"}
    tables = make_tables({"A": np.repeat([100, 100, 120], 24)}, [generator("A", 90, 10, invest=1)])
    results = gtep.from_tables(tables, **POLICIES_OFF, **settings).solve(cores=1)
    text = text_of(report(results))
    assert text.index("Refined plan, full year: Unserved") < text.index("First plan, since refined: Unserved")
    assert text.count("First plan, since refined") == 1

    earlier_release = {key: value for key, value in results.summary.items() if key != "findings"}
    text = text_of(report(replace(results, summary=earlier_release)))
    assert all(warning in text for warning in results.summary["warnings"])


@pytest.mark.parametrize(("status", "told"), [("infeasible", "cannot be run"), ("failed", "did not finish")])
def test_a_full_year_without_a_solution_is_said(report, status, told):
    results = random_results(2)
    outcome = {"full_year": {"status": status, "warnings": ["Why."]}, "warnings": ["Why."]}
    text = text_of(report(replace(results, summary=results.summary | outcome)))
    assert told in text and "Why." in text


@pytest.mark.parametrize("status", ["time_limit", "stalled"])
def test_a_check_that_was_cut_short_does_not_blame_the_plan(report, status):
    results, unproven = checked("check"), {"status": status, "unavoidable_penalties": 0.0}
    year = replace(results.full_year, summary=results.full_year.summary | unproven)
    summary = results.summary | {"full_year": year.summary, "warnings": ["Cut short."]}
    text = text_of(report(replace(results, summary=summary, full_year=year)))
    assert "The full-year check did not finish" in text
    assert "Unserved energy None all load is served Representative days" in text
    assert "sheds" not in text and "When load is shed" not in text


def test_a_solve_that_stalled_says_so_and_why_it_has_no_prices(report):
    results = random_results(2)
    text = text_of(
        report(replace(results, summary=results.summary | {"status": "stalled", "has_prices": False}))
    )
    assert "stalled short of its target" in text and "no prices, because the solve" in text


def test_the_gap_shown_is_on_the_cost_that_can_be_avoided(report):
    """No unit earns credits, so every plan is short of all 1,200 MWh, at 1e13 $ each."""
    tables = make_tables({"A": 100}, [generator("A", 100, 10)], rps=[("S", "S", 0.5)])
    results = results_of(tables, clean_energy_policy=1)
    split = {"unavoidable_penalties": 1.2e16, "avoidable_cost": 24_000}
    split |= {"avoidable_lower_bound": 18_000, "avoidable_gap": 0.25, "status": "time_limit"}
    history = pd.DataFrame({"seconds": [1, 2], "lower_bound": 1e8, "upper_bound": 2e8, "gap": 0.5})
    tables = results.tables | {"convergence": history}
    path = report(replace(results, summary=results.summary | split, tables=tables))
    assert 'id="bounds"' not in path.read_text("utf-8")
    text = text_of(path)
    assert "$24,000 plus $1.20e+16 in penalties, all unavoidable" in text
    assert "Proven gap on avoidable cost 25.0%" in text
    assert "The rest of its cost is $24,000" in text and "No plan can bring it below $18,000" in text


@pytest.mark.parametrize("seed", [0, 1, 3, 7])
def test_dispatch_stacks_add_up_to_load(seed):
    view = hourly_charts.hourly_view(random_results(seed))
    for area in view["areas"]:
        total_mw = np.zeros(24 * len(area["days"]))
        charts = {view["series"][series["of"]]["chart"] for series in area["series"]}
        assert len(total_mw) >= 48 and {"supply", "load"} <= charts
        for series in area["series"]:
            about = view["series"][series["of"]]
            sign = {"supply": 1, "use": 1, "load": -1}.get(about["chart"], 0) * (about["name"] != "Curtailed")
            total_mw += sign * np.concatenate([np.broadcast_to(day, 24) for day in series["hours"]])
        assert total_mw == approx(0, abs=3)


@pytest.mark.thorough
def test_a_long_run_keeps_zones_hours_for_its_hardest_days_only(report, opened, monkeypatch):
    load_mw = np.tile(50.0 + np.arange(24), 60)
    load_mw[37 * 24 + 5] = 500
    monkeypatch.setattr(hourly_charts, "MOST_ZONAL_VALUES", 1000)
    path = report(results_of(make_tables({"A": load_mw}, [generator("A", 100, 10)])))

    system, zone = data_of(path, 'id="views"')[0]["areas"]
    assert len(system["days"]) == 60
    assert sum(len(series["hours"]) for series in zone["series"]) * 24 <= 1000
    with opened(path) as page:
        page.select_option("#zone", label="A")
        assert len(traces(page, "dispatch")["Load"]) == 60
        page.select_option("#day", label="7 Feb")
        assert traces(page, "dispatch")["Unserved"][5] == 400
        assert "To keep this file small" in page.inner_text("#day-note")


def test_pickers_choose_the_hours_zone_and_day(report, opened):
    with opened(report(checked("check"))) as page:
        assert len(traces(page, "dispatch")["Load"]) == 5 * 24
        page.select_option("#view", label="Representative days")
        assert traces(page, "dispatch")["Load"] == [130] * 24
        page.select_option("#view", label="Full year")
        page.select_option("#day", label="3 Jan")
        page.select_option("#zone", label="A")
        shown = traces(page, "dispatch")
        assert (shown["Load"][17], shown["NGCT"][17], shown["Unserved"][17]) == (150, 100, 50)
        assert "Hydro" not in shown
        assert page.locator("#storage-level").is_hidden()

        page.select_option("#zone", label="B")
        assert traces(page, "dispatch")["Load"] == [30] * 24
        page.select_option("#capacity-measure", label="Built")
        assert traces(page, "capacity-by-zone") == {"NGCT": [100, 0]}


def test_a_full_report_draws_sorts_filters_and_prints(report, opened):
    results = random_results(4, operation_reserve_mode=1, clean_energy_policy=1, carbon_policy=2)
    candidates = results.tables["candidates"]
    with opened(report(results)) as page:
        assert_every_chart_is_drawn_with_units(page)
        assert page.locator("#storage-year").is_visible()
        periods = page.locator(".calendar td[style]").all_text_contents()
        assert list(map(int, periods)) == results.tables["calendar"]["period"].tolist()

        rows = page.locator("#candidate-table tbody tr:visible")
        assert rows.count() == 10
        page.click("#candidate-table .more")
        assert rows.count() == len(candidates)
        page.click("#candidate-table th:has-text('Cost')")
        assert rows.first.inner_text().split()[0] == candidates["name"][candidates["cost_per_mw_yr"].idxmax()]
        page.select_option("#revenue-technology", label="WindOn")
        assert rows.count() == (candidates["technology"] == "WindOn").sum()

        page.select_option("#revenue-technology", label="All")
        page.click("#candidate-table .more")
        count_rows = "document.querySelectorAll('#candidate-table tbody tr:not([hidden])').length"
        page.evaluate(f"addEventListener('beforeprint', () => {{ window.printed = {count_rows}; }})")
        page.pdf(format="A4")
        assert (page.evaluate("window.printed"), rows.count()) == (len(candidates), 10)


@pytest.mark.parametrize("width_px", [1400, 390])
def test_nothing_is_covered_or_cut_off(report, opened, width_px):
    results = random_results(4, operation_reserve_mode=1, clean_energy_policy=1, carbon_policy=2)
    with opened(report(results), width_px) as page:
        assert_nothing_is_covered_or_cut_off(page)
        assert (page.locator(".modebar-btn").count() > 0) == (width_px > 1000)
        label = page.locator(".network text").first
        assert (
            label.evaluate("text => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a") > 7
        )


@pytest.mark.thorough
def test_many_days_and_zones_are_labelled_legibly_on_a_phone(report, opened):
    load_mw = {f"Zone {number}": np.arange(20 * 24) for number in range(30)}
    tables = make_tables(load_mw, [generator(zone, 500, 10) for zone in load_mw], weights=[18.25] * 20)
    with opened(report(results_of(tables, external_rep_day=1)), 390) as page:
        assert_nothing_is_covered_or_cut_off(page)
        for chart, least_labels, least_px in (("dispatch", 5, 20), ("capacity-by-zone", 30, 11)):
            ticks = page.locator(f"#{chart} .xtick text").all()
            centres = [box["x"] + box["width"] / 2 for box in (tick.bounding_box() for tick in ticks)]
            assert len(ticks) >= least_labels and np.diff(centres).min() > least_px


@pytest.mark.filterwarnings("ignore:DataFrame is highly fragmented")  # In making the case.
def test_among_hundreds_of_zones_the_largest_are_named_and_any_can_be_found(report, opened):
    load_mw = {f"Bus {number}": 1 + number for number in range(120)}
    tables = make_tables(load_mw, [generator(zone, 2 * mw, mw) for zone, mw in load_mw.items()])
    tables["zonedata"] = tables["zonedata"].assign(
        Latitude=np.arange(120) // 10, Longitude=np.arange(120) % 10
    )
    with opened(report(results_of(tables))) as page:
        assert page.locator("#capacity-by-zone .xtitle").text_content().startswith("Top 50 of 120 zones")
        assert traces(page, "capacity-by-zone")["NGCT"][:2] == [240, 238]
        assert traces(page, "price-by-zone")["Mean price"] == list(range(120, 0, -1))
        names = page.locator(".network text").all_text_contents()
        assert "Bus 119" in names and len(names) < 40
        page.fill("#zone-search", "bus 11")
        assert page.locator("#zone option").count() == 12
        assert traces(page, "dispatch")["Load"] == [12] * 24
        page.locator(".network circle").nth(30).click()
        assert traces(page, "dispatch")["Load"] == [31] * 24
        assert "zone=Bus+30" in page.url
        assert_nothing_is_covered_or_cut_off(page)


def test_commitment_and_its_cost_to_a_plan_made_without_it_are_shown(report):
    """By night 20 MW of load lets only 40 MW stay online, so 60 MW start each morning, at 5 $ each."""
    unit = generator("A", 100, 10, Flag_UC=1, **{"Pmin (MW)": 50, "Start_up_cost ($/MW)": 5})
    model = gtep.from_tables(
        make_tables({"A": np.repeat([20, 100], 12)}, [unit]), **POLICIES_OFF, commitment=1
    )
    results = model.solve(cores=1)
    limits = {"limits": {"commitment": 1}, "cost_without": 14_400, "cost_with": 14_700, "cost": 300}
    path = report(replace(results, summary=results.summary | {"cost_of_limits": limits}))
    text = text_of(path)
    assert "Starting generators $300" in text and "NGCT 100 70 85.7 0.60 300" in text.replace(".0 ", " ")
    assert "with and without unit commitment" in text and "Their cost $300 +2.08%" in text
    (view,) = data_of(path, 'id="views"')
    online = [one for one in view["areas"][0]["series"] if view["series"][one["of"]]["chart"] == "online"]
    assert online[0]["hours"] == [[40] * 12 + [100] * 12]


def test_a_storage_unit_with_separate_sizes_shows_its_three_sizes(report):
    """It takes 2 hours of the expensive unit's 10 MW, and has the other 22 to charge in."""
    costs = {"Energy cost ($/MWh/yr)": 1, "Charge cost ($/MW/yr)": 1}
    costs |= {"Charging efficiency": 1, "Discharging efficiency": 1}
    units = [generator("A", 100, 1), generator("A", 100, 500)]
    stores = [store("A", 50, 200, invest=1, Name="Cell", **costs)]
    text = text_of(
        report(results_of(make_tables({"A": np.repeat([50, 110], [22, 2])}, units, storage=stores)))
    )
    sizes = re.search(
        r"separate power and energy sizes .*? Cell \S+ A (\S+) (\S+) (\S+) (\S+)", text
    ).groups()
    assert list(map(float, sizes)) == [0.91, 10, 20, 2]


@pytest.mark.parametrize(
    ("cost_per_mwh", "key", "is_contrasted"),
    [
        (50, "Mean price 50.0 $/MWh throughout", False),
        (50.1, "Mean price 50.0 to 50.1 $/MWh", False),
        (80, "Mean price 50.0 to 80.0 $/MWh", True),
    ],
)
def test_the_map_colours_a_price_difference_by_its_size(report, cost_per_mwh, key, is_contrasted):
    units = [generator("A", 100, 50), generator("B", 100, cost_per_mwh)]
    results = results_of(make_tables({"A": 10, "B": 90}, units, lines=[line("A", "B", 20, 20)]))
    assert key in text_of(report(results))
    cheap, expensive = (
        np.array(list(bytes.fromhex(node["fill"][1:]))) for node in network_content(results.tables)["nodes"]
    )
    assert (np.abs(cheap - expensive).max() > 10) == is_contrasted


def test_users_names_stay_text(report, opened):
    tables = make_tables(
        {MARKUP: 100, SCRIPT: 50, TEMPLATE: 10},
        [
            generator(MARKUP, 90, 10, Type=MARKUP, EF=1),
            generator(SCRIPT, 60, 1, invest=1, Type=TEMPLATE, Name=SCRIPT),
        ],
        storage=[store(MARKUP, 5, 10, Type=SCRIPT)],
        lines=[line(MARKUP, SCRIPT, 20, 20)],
        states={MARKUP: MARKUP, SCRIPT: SCRIPT, TEMPLATE: SCRIPT},
        rps=[(MARKUP, SCRIPT, 0.1)],
        carbon={MARKUP: 10},
    )
    results = results_of(tables, clean_energy_policy=1, carbon_policy=1, PT_RPS=5, PT_emis=5)
    with opened(report(replace(results, summary=results.summary | {"name": SCRIPT}))) as page:
        assert page.locator("#zone option").all_text_contents()[1:] == [MARKUP, SCRIPT, TEMPLATE]
        assert {MARKUP, TEMPLATE} <= set(page.locator("#capacity-by-zone .xtick").all_text_contents())
        assert {MARKUP, TEMPLATE} <= set(page.locator("#dispatch .legendtext").all_text_contents())
        assert SCRIPT in page.title() and SCRIPT in page.inner_text("#projects")
        for chart, trace, name in (
            ("capacity-by-zone", 0, MARKUP),
            ("dispatch", 2, MARKUP),
            ("candidate-chart", 0, SCRIPT[:13]),
        ):
            page.evaluate(f"Plotly.Fx.hover('{chart}', [{{curveNumber: {trace}, pointNumber: 0}}])")
            assert_nothing_was_injected(page)
            assert name in page.locator(f"#{chart} .hoverlayer").text_content()


@pytest.mark.parametrize(
    ("load_mw", "units", "settings", "told"),
    [
        (10, [], {}, "Build nothing. Retire nothing."),
        (0, [generator("A", 9, 1, invest=1)], {"inv_dcs_bin": 1, "write_shadow_prices": 0}, "has no prices"),
    ],
)
def test_lopsided_cases_have_a_working_report(report, opened, load_mw, units, settings, told):
    path = report(results_of(make_tables({"A": load_mw}, units), **settings))
    assert not re.search(r"\b(nan|inf|NaN)\b", text_of(path))
    with opened(path) as page:
        assert told in page.inner_text("main")


def test_an_evaluated_plan_is_not_presented_as_advice(report):
    tables = make_tables({"A": 10}, [generator("A", 100, 1, invest=1)])
    results = results_of(tables, SharesInService(np.array([0.5]), np.zeros(0), np.zeros(0)))
    assert "The given plan builds 50.0 MW of generation" in text_of(report(results))


def test_parallel_lines_are_one_corridor_that_is_full_only_when_all_are():
    tables = make_tables(
        {"A": 0, "B": np.repeat([25, 25, 25, 90], 6)},
        [generator("A", 100, 1), generator("B", 100, 50)],
        lines=[line("A", "B", 20, 5), line("B", "A", 5, 30, invest=1)],
    )
    (edge,) = network_content(results_of(tables).tables)["edges"]
    assert (edge["existing_mw"], edge["new_mw"], edge["full_share"]) == approx((20, 30, 0.25))


def test_a_full_corridor_between_equal_prices_is_not_congested():
    units = [generator("A", 100, 1), generator("B", 100, 50)]
    tables = results_of(make_tables({"A": 0, "B": 90}, units, lines=[line("A", "B", 20, 20)])).tables
    level = tables | {"zone_hours": tables["zone_hours"].assign(price_per_mwh=50.0)}
    assert [network_content(given)["edges"][0]["is_congested"] for given in (tables, level)] == [True, False]


def test_zones_are_placed_by_coordinates_or_else_apart_and_near_their_neighbours():
    size, nowhere = np.array([800.0, 600.0]), np.zeros((0, 2), dtype=int)
    (west_x, south_y), (east_x, north_y) = place_zones(
        pd.DataFrame({"latitude": [-20, -10], "longitude": [175, -175]}), nowhere, size, 50
    )
    assert west_x < east_x and north_y < south_y

    grid = np.arange(64).reshape(8, 8)
    links = np.array(
        [pair for side in (grid, grid.T) for pair in zip(side[:-1].flat, side[1:].flat, strict=True)]
    )
    position = place_zones(
        pd.DataFrame({"latitude": np.nan, "longitude": np.nan}, range(66)), links, size, 50
    )
    distance = np.linalg.norm(position[:, None] - position, axis=2)
    assert distance[np.triu_indices(66, 1)].min() > 40
    assert distance[links[:, 0], links[:, 1]].max() < distance.mean() / 2


def test_technologies_have_colours_of_their_own():
    names = [
        "NuC",
        "Coal",
        "NGCC",
        "NGCC_CCS",
        "Hydro",
        "Pumped hydro",
        "WindOn",
        "WindOff",
        "Tidal",
        "Fusion",
    ]
    assert len({colour_of(name) for name in names}) == len(names)
    assert colour_of("NuC") == colour_of("Nuclear")


def test_numbers_are_short_but_never_hide_a_shortfall():
    assert [money(usd) for usd in (68_490_170_000, 950, 9.6e15)] == ["$68.49 billion", "$950", "$9.60e+15"]
    assert [percent(share) for share in (0.25, 8e-5, 0.9999, None)] == [
        "25.0%",
        "0.008%",
        "99.990%",
        "\u2013",
    ]
    assert [quantity(mwh, "MWh") for mwh in (0.004, 2500, 3.2e7)] == ["0.004 MWh", "2,500 MWh", "32.0 TWh"]
