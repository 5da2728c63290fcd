"""The workbook of a run or a study, as a spreadsheet program reads it."""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep import write_workbook
from gtep.workbook import sheets, xlsx_file
from gtep.workbook.headers import header_of
from gtep.workbook.overview import warning_sheet
from tests import horizons
from tests.cases import generator, make_tables
from tests.commands import ROOT, TINY_OBJECTIVE, tiny_case, write_study
from tests.commands import gtep as command
from tests.report.runs import one_year
from tests.results.runs import results_of

NAMES = [
    "=1+1",
    "@SUM(A1)",
    "-2",
    "0012",
    "1e5",
    "https://example.org",
    "{=A1}",
    "<r>&</r>",
    "_x0041_",
    "東京",
]


@pytest.fixture(scope="module")
def pathway():
    return horizons.with_both().solve(cores=1)


@pytest.fixture(scope="module")
def oddly_named():
    units = [generator("=A", 10, n + 1, Name="Plant", Type="Gas") for n in range(len(NAMES))]
    results = results_of(make_tables({"=A": 95}, [unit | {"Name": f"P{n}"} for n, unit in enumerate(units)]))
    named = results.tables["generators"].assign(name=NAMES, technology=NAMES)
    return replace(
        results, tables=results.tables | {"generators": named}, summary=results.summary | {"name": "=B2"}
    )


@pytest.fixture(params=["stored", "stored_format_2"])
def released(request, tmp_path):
    shutil.unpack_archive(ROOT / "tests/release" / request.param / "results.zip", tmp_path / "released")
    return tmp_path / "released"


def exported(source, folder):
    write_workbook(source, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def frame(sheet):
    header, *rows = sheet.values
    return pd.DataFrame(rows, columns=header)


def test_a_pathway_has_its_figures_under_readable_headers(pathway, tmp_path):
    book = exported(pathway, tmp_path)
    assert book.sheetnames[:4] == ["Contents", "Summary", "Warnings", "Charts"]
    summary = frame(book["Summary"]).set_index("Figure")["Full year"]
    assert summary["Total cost"] == approx(pathway.summary["objective"])
    assert summary["Average cost"] == approx(pathway.summary["average_cost_per_mwh"])

    page = book["Accounts"]
    accounts = frame(page)
    assert list(accounts["Margin ($)"]) == approx(list(pathway.tables["accounts"]["margin_usd"]), abs=1e-6)
    shown = {header.value: cell.number_format for header, cell in zip(page[1], page[2], strict=True)}
    assert (shown["Year"], shown["Investment ($)"]) == ("0", "#,##0")
    assert page.freeze_panes == "E2" and accounts.columns[3] == "Name"
    assert list(frame(book["Why built"])["Explanation"]) == list(pathway.tables["break_even"]["explanation"])


def test_the_full_years_warnings_come_first():
    warnings = list(warning_sheet({"": one_year().summary}).table["warning"])
    assert sorted(warnings) == sorted(one_year().summary["warnings"]) and len(warnings) > 2
    assert all(warning.startswith("On the full year") for warning in warnings[:2])


def test_the_charts_read_capacity_energy_and_cost_by_year(pathway, tmp_path):
    book, drawn = exported(pathway, tmp_path), []
    for chart in book["Charts"]._charts:
        cells = [re.fullmatch(r"'(.+)'!(.+)", series.val.numRef.f).groups() for series in chart.series]
        drawn.append([sum(book[name][span][row][0].value for name, span in cells) for row in (0, 1)])
    assert drawn == [approx([100, 150]), approx([2400, 3600]), approx([100 * 1240, 150 * 1240])]


def test_the_contents_link_to_every_sheet(pathway, tmp_path):
    book = exported(pathway, tmp_path)
    links = {
        cell.value: cell.hyperlink.location
        for (cell,) in book["Contents"].iter_rows(max_col=1)
        if cell.hyperlink
    }
    assert {name: place.removesuffix("!A1").strip("'") for name, place in links.items()} == {
        name: name for name in book.sheetnames[1:]
    }


def test_text_stays_text(oddly_named, tmp_path):
    book = exported(oddly_named, tmp_path)
    assert (
        list(pd.read_excel(tmp_path / "plan.xlsx", "Generators", dtype=object, engine="calamine")["Name"])
        == NAMES
    )
    cells = [cell for page in book.worksheets[1:] for row in page.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as parts:
        formulas = re.findall(r"<c:f>(.*?)</c:f>", parts.read("xl/charts/chart1.xml").decode())
    assert formulas and all(formula.startswith("'Capacity by year'!$") for formula in formulas)


def test_a_new_table_comes_along_within_excels_limits(oddly_named, tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_file, "MOST_ROWS", 40)
    monkeypatch.setattr(xlsx_file, "_MOST_CELLS_IN_MEMORY", 0)
    long = pd.DataFrame({"name": "x", "water_use_per_mwh": range(100), "limit_t": float("inf")})
    more = {
        "cooling_water_drawn_from_each_river": long,
        "history": pd.DataFrame({"note": ["a" * 40_000]}),
        "water_hours": long.assign(hour=1),
    }
    book = exported(replace(oddly_named, tables=oddly_named.tables | more), tmp_path)
    names = [name for name in book.sheetnames if name.startswith("Cooling")]
    assert [len(name) <= 31 for name in names] == [True] * 3
    whole = pd.concat(frame(book[name]) for name in names)
    assert list(whole["Water use ($/MWh)"]) == list(range(100)) and set(whole["Limit (t)"]) == {"∞"}
    assert len(book["History 2"]["A2"].value) == 32_767
    assert not [name for name in book.sheetnames if "hours" in name.lower()]


@pytest.mark.sampled(every=2)
def test_results_of_earlier_releases_are_exported_with_their_provenance(released, tmp_path):
    book, results = exported(released, tmp_path), gtep.read_results(released)
    summary = frame(book["Summary"]).set_index("Figure")
    costs = [results.full_year.summary["objective"], results.summary["objective"]]
    assert list(summary.loc["Total cost", ["Full year", "Representative days"]]) == approx(costs)
    for name, own in {"Zones (full year)": results.full_year, "Zones (days)": results}.items():
        assert list(frame(book[name])["Emissions (t)"]) == approx(
            list(own.tables["zones"]["emissions_t"]), abs=1e-6
        )
    sources = frame(book["Provenance"]).set_index(["Kind", "Name"])["Value"]
    assert re.fullmatch("[0-9a-f]{64}", sources["Input file", "gendata.csv"])
    assert sources["Setting", "full_year"] == "check"


def test_a_failure_leaves_the_earlier_file_and_nothing_else(pathway, tmp_path, monkeypatch):
    (path := tmp_path / "plan.xlsx").write_text("mine")

    def disk_full(*_, **__):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(zipfile.ZipFile, "write", disk_full)
        write_workbook(pathway, path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "mine"


def test_another_file_of_that_name_is_kept_but_the_same_export_is_not(pathway, tmp_path):
    gtep.save_results(pathway, tmp_path / "run", report=False)
    (path := tmp_path / "plan.xlsx").write_text("mine")
    for _ in range(2):
        write_workbook(tmp_path / "run", path)
    assert [kept.read_text() for kept in (tmp_path / "before-gtep").iterdir()] == ["mine"]


def test_the_code_of_the_manual_runs(pathway, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gtep.save_results(pathway, "results", report=False)
    exec(
        "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/filing.md").read_text("utf-8"), re.DOTALL)),
        {},
    )
    assert "Plant 2030 100 It covers 100% of its cost." in capsys.readouterr().out


def test_mistakes_are_explained(pathway, tmp_path):
    gtep.save_results(pathway, tmp_path / "run", report=False)
    (tmp_path / "run/tables/zones.parquet").write_text("cut short")
    (tmp_path / "folder.xlsx").mkdir()
    for source, name, message in [
        (tiny_case(tmp_path / "case"), "plan.xlsx", "holds no finished results.* run it first"),
        (tmp_path / "nowhere", "plan.xlsx", "is not a folder of results"),
        (tmp_path / "run", "plan.xlsx", "damaged"),
        (pathway, "plan.xls", r"must end in \.xlsx"),
        (pathway, "folder.xlsx", "is a folder"),
    ]:
        with pytest.raises(gtep.InputError, match=message):
            write_workbook(source, tmp_path / name)
    assert not list(tmp_path.glob("plan.*"))


@pytest.mark.parametrize(
    ("column", "header"),
    [
        ("fixed_om_usd", "Fixed O&M ($)"),
        ("max_build_mw_per_yr", "Maximum build (MW/yr)"),
        ("is_must_run", "Must run"),
        ("difference_mean_price_per_mwh", "Difference in mean price ($/MWh)"),
        ("WeightDays", "Weight days"),
        ("gas price", "gas price"),
    ],
)
def test_headers_follow_from_names(column, header):
    assert header_of(column) == header


@pytest.mark.thorough
def test_the_command_exports_a_study(tmp_path, monkeypatch):
    scenarios = {
        "base": {},
        "no plan": {"settings": {"planning_reserve_mode": 1, "planning_reserve_margin": 0.9}},
    }
    scenarios["taxed"] = {"settings": {"carbon_price": 10}}
    study = write_study(tmp_path / "study.yaml", case=str(tiny_case(tmp_path / "case")), scenarios=scenarios)
    command("study", study, "--cores", 1, status=1)
    assert "Wrote" in command("export", tmp_path / "results", "--out", tmp_path / "plan.xlsx")

    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(frame(book["Scenarios"])["Status"]) == ["optimal", "infeasible", "optimal"]
    assert list(frame(book["Cost by year"])["Total ($)"]) == approx(
        [TINY_OBJECTIVE, TINY_OBJECTIVE + 9600], rel=1e-4
    )
    assert set(frame(book["Accounts"])["Scenario"]) == {"base", "taxed"}
    sources = frame(book["Provenance"]).groupby("Name")["Scenario"].agg(list)
    assert (sources["gendata.csv"], sources["carbon_price"]) == (["All"], ["base", "taxed"])

    monkeypatch.setattr(sheets, "MOST_SCENARIO_CELLS", 100)
    assert {"Scenarios", "Accounts"} & set(exported(tmp_path / "results", tmp_path).sheetnames) == {
        "Scenarios"
    }
    shutil.rmtree(tmp_path / "results/scenarios")  # As `gtep compare` leaves it
    assert list(frame(exported(tmp_path / "results", tmp_path)["Built by year"])["Total (MW)"]) == approx(
        [120] * 2, rel=1e-3
    )


@pytest.mark.thorough
@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice")
def test_libreoffice_prints_every_sheet_with_its_text_and_charts(oddly_named, tmp_path):
    book = exported(oddly_named, tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"], cwd=tmp_path, timeout=600
    )
    pages = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "plan.pdf", "-"], encoding="utf-8"
    ).split("\f")
    text = "".join(pages)
    assert [
        name for name in book.sheetnames if not any(page.lstrip().startswith(name) for page in pages)
    ] == []
    assert [name for name in NAMES[:-1] if name not in text] == []  # The last needs a font.
    assert "Cost by year (full year)" in text and not re.search("###|Err:|#NAME|#REF", text)
