"""A case reads the same however it was saved, or the message says why it cannot."""

import datetime
import random
import re

import numpy as np
import openpyxl
import pytest

from gtep.case.formats import limits
from gtep.case.formats.cells import CellError, as_number
from gtep.case.formats.text_table import read_text_table
from gtep.case.load import read_case
from gtep.case.read.settings_files import read_settings
from gtep.case.validate import check_folder
from tests.case.folders import (
    AVAILABILITY,
    LOAD,
    as_csv,
    assert_same_case,
    drop,
    errors_of,
    put,
    rows,
    save,
    series,
    stamped,
    warnings_of,
)


def each_cell(table, change):
    return [
        table[0],
        *([change(cell, header) for cell, header in zip(row, table[0], strict=True)] for row in table[1:]),
    ]


def grouped(cell, _header):
    return f" {float(cell):,} " if re.fullmatch(r"\d{4,}(\.\d+)?", cell) else cell


def european(cell, header):
    return grouped(cell, header).translate(str.maketrans(".,", ",."))


def in_words(cell, header):
    if header.startswith("Flag"):
        return {"Flag_thermal": ["FALSE", "True"]}.get(header, ["no", "Yes"])[int(cell)]
    return f"{float(cell) * 100:g}%" if header in ("FOR", "CC", "RPS", "planning_reserve_margin") else cell


FORMS = {
    "utf-8 with a mark": lambda t: as_csv(t).encode("utf-8-sig"),
    "utf-16 with tabs": lambda t: as_csv(t, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda t: as_csv(t).encode("utf-16-be"),
    "cp1252": lambda t: as_csv(t).encode("cp1252"),
    "accents apart": lambda t: as_csv(t).replace("ô", "o\u0302").encode(),
    "carriage returns": lambda t: as_csv(t, end="\r").encode(),
    "decimal commas": lambda t: f"sep=;\n{as_csv(each_cell(t, european), ';')}".encode(),
    "thousands": lambda t: as_csv(each_cell(t, grouped)).encode(),
    "percent and words": lambda t: as_csv(each_cell(t, in_words)).encode(),
    "a title": lambda t: f"Plan for 2030, by zone; draft\n\n{as_csv(t)}".encode(),
    "empty rows and columns": lambda t: as_csv([x for r in t for x in (["", *r, ""], [""] * 3, [])]).encode(),
    "columns reversed": lambda t: as_csv([row[::-1] for row in t]).encode(),
    "loose headers": lambda t: as_csv([[f" {h.upper().replace('_', ' ')} " for h in t[0]], *t[1:]]).encode(),
    "loose zones": lambda t: as_csv(
        each_cell(t, lambda c, h: f" {c.upper()}\u00a0" if h in ("Zone", "To_zone", "From_state") else c)
    ).encode(),
    "an index column": lambda t: as_csv([[n or "", *row] for n, row in enumerate(t)]).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_table_reads_the_same(tmp_path, tables, clean, form):
    folder = save(tmp_path, tables, FORMS[form])
    assert_same_case(read_case(folder), clean)
    settings = read_settings(folder)
    assert (settings.VOLL, settings.planning_reserve_margin) == (9000, 0.15)


@pytest.mark.parametrize("form", ["utf-8 with a mark", "decimal commas", "empty rows and columns", "a title"])
def test_large_series_read_the_same_by_the_quick_and_the_careful_way(tmp_path, tables, form):
    rng = random.Random(1)
    wide = {f"G{number}": lambda h: rng.random() if h != 7 else "" for number in range(1, 151)}
    tables["gendata"] += tables["gendata"][1:] * 75
    tables[AVAILABILITY] = series(wide)
    assert len(as_csv(tables[AVAILABILITY])) > 100_000
    quick = read_case(save(tmp_path / "plain", tables))
    path = tmp_path / "plain" / "Data" / f"{AVAILABILITY}.csv"
    assert isinstance(read_text_table(path, {"day", "hours"}, all_numbers=True).columns[-1], np.ndarray)
    assert quick.profiles["G150"][47] == float(tables[AVAILABILITY][48][-1])
    assert_same_case(read_case(save(tmp_path / "other", tables, FORMS[form])), quick)


def test_names_of_files_and_folders_may_be_loose(tmp_path, tables, clean):
    folder = save(tmp_path / "é {x} 1", tables, DataCase=".\\data\\")
    for path in (folder / "Data").iterdir():
        path.rename(path.with_name(f"{path.stem.title()} .CSV"))
    (folder / "Settings" / "HOPE_model_settings.yml").rename(folder / "Settings" / "hope_model_settings.yaml")
    assert_same_case(read_case(folder), clean)


def renamed(tables, names):
    return {
        name: [[names.get(cell, cell) for cell in row] for row in table] for name, table in tables.items()
    }


@pytest.mark.parametrize(
    "names",
    [("007", "7"), ("NA", "null"), ("1-2", "2030-01-02"), ("1e5", "1.50"), ("DAY", "TRUE"), ("a", "A")],
)
def test_zone_names_stay_text(tmp_path, tables, clean, names):
    case = read_case(save(tmp_path, renamed(tables, dict(zip(["North", "Côte Est"], names, strict=True)))))
    assert tuple(case.zones["zone"]) == tuple(case.generators["zone"][:2]) == names
    assert (case.load_mw == clean.load_mw).all()


def test_a_zone_called_ni_is_not_taken_for_net_imports(tmp_path, tables, clean):
    case = read_case(save(tmp_path, renamed(tables, {"North": "NI", "NI": "Net imports"})))
    assert (case.load_mw == clean.load_mw).all()
    assert case.hours.equals(clean.hours)


@pytest.mark.parametrize(("name", "page"), [("Łódź", "cp1250"), ("Север", "cp1251"), ("北海道", "cp932")])
def test_a_code_page_is_told_by_the_zone_names(tmp_path, tables, name, page):
    tables = renamed(tables, {"Côte Est": name})
    tables["zonedata"] = as_csv(tables["zonedata"]).encode()
    case = read_case(save(tmp_path, tables, lambda table: as_csv(table).encode(page)))
    assert case.generators["zone"][1] == name


def test_a_guessed_code_page_is_a_warning(tmp_path, tables):
    assert "read as cp1252. If 'Côte' is misspelt" in warnings_of(save(tmp_path, tables, FORMS["cp1252"]))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("$1,234.50", 1234.5),
        ("(12)", -12),
        ("\u22121,5E-3", -0.0015),
    ],
)
def test_numbers_as_people_write_them(text, value):
    assert as_number(text) == value


@pytest.mark.parametrize(
    "text", ["1,234", "1.2.3", "1,2,3", "12 MW", "5%", "inf", "1e999", "-", "--1", "1 2"]
)
def test_what_is_not_plainly_one_number_is_refused(text):
    with pytest.raises(CellError, match=re.escape(repr(text))):
        as_number(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            b"Zone_id;Demand (MW);State\nNorth;1.234;A\n",
            "row 2, column Demand (MW): '1.234' could be 1.234 or 1234",
        ),
        (b"Zone_id,Demand (MW),State\nNorth,1200,5,A\n", "row 2: 'A' lies beyond the last of 3 headers"),
        (b"Zone_id,Demand (MW),State\nNorth,12", "row 2: the row has 2 cells and the header has 3"),
        (b'Zone_id,Demand (MW),State\nNorth,1,"A\nSouth,2,B\n', "row 2: a cell runs on without end"),
        (b"Zone_id,Demand (MW),State\n-,MW,-\nNorth,1,A\n", "row 2: the row holds no number"),
        (b"Zone_id,Demand (MW),State\nNorth,#REF!,A\nSouth,1,A\n", "(MW): '#REF!' is not a number"),
        (b"Zone_id,Demand (MW),State\nNorth,1,A\nTotal,1,A\n", "row 3: this is a row of totals"),
        (b"Zone_id,Demand (MW),State,state\nNorth,1,A,B\n", "column State: the column appears twice"),
        (b"Zone_id,Demand (MVA),State\nNorth,1,A\n", "'Demand (MVA)' cannot be converted to MW"),
        (b"North,1200,A\n", "found none of this table's headers"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "run `git lfs pull`"),
        (b"PK\x03\x04...", "a workbook or an archive under another name"),
        (b"", "the table has no rows"),
    ],
)
def test_what_cannot_be_read_names_its_cause(tmp_path, tables, content, message):
    assert message in errors_of(save(tmp_path, tables | {"zonedata": content}))


def test_a_table_under_a_wrong_name_is_noticed(tmp_path, tables):
    tables["linedata_canditate"] = tables.pop("linedata_candidate")
    folder = save(tmp_path, tables)
    assert "linedata_canditate.csv: this was not read" in warnings_of(folder)
    (folder / "Data" / "storagedata.csv").rename(folder / "Data" / "storagedata.xlsx")
    assert "storagedata.xlsx: this was not read" in errors_of(folder)


def with_summer_time(moment):
    shift = int(moment.day == 2)
    return f"{moment + datetime.timedelta(hours=shift):%Y-%m-%dT%H:%M}-0{5 - shift}:00"


TIMES = {
    "hours from 0": lambda t: each_cell(t, lambda c, h: str(int(c) - 1) if h == "Hours" else c),
    "month names": lambda t: each_cell(t, lambda c, h: "Jan" if h == "Month" else c),
    "newest first": lambda t: [t[0], *t[:0:-1]],
    "iso": lambda t: stamped(t, str),
    "day first": lambda t: stamped(t, lambda m: f"{m:%d/%m/%Y %H:%M}"),
    "month first": lambda t: stamped(t, lambda m: f"{m:%m/%d/%y %I:%M %p}"),
    "hour ending": lambda t: stamped(t, str, datetime.datetime(2030, 1, 1, 1)),
    "offsets": lambda t: stamped(t, with_summer_time),
    "serial": lambda t: stamped(t, lambda m: f"{47484 + m.day - 1 + m.hour / 24:.5f}"),
    "date and hour": lambda t: [
        [*row, old[3]] for row, old in zip(stamped(t, lambda m: f"{m:%d %b %Y}"), t, strict=True)
    ],
}


@pytest.mark.parametrize("form", TIMES)
def test_time_may_be_told_in_other_ways(tmp_path, tables, clean, form):
    tables[LOAD] = TIMES[form](tables[LOAD])
    assert_same_case(read_case(save(tmp_path, tables)), clean)


def test_a_date_that_reads_both_ways_is_refused(tmp_path, tables):
    tables[LOAD] = stamped(tables[LOAD][:25], lambda m: f"03/04/2030 {m:%H:%M}")
    assert "could have the day or the month first" in errors_of(save(tmp_path, tables))


@pytest.mark.parametrize(("year", "days"), [(2028, 366), (2030, 365), (2027, 731)])
def test_whole_years_need_no_warning(tmp_path, tables, year, days):
    tables = {name: table for name, table in tables.items() if "timeseries" not in name}
    del tables["gendata_candidate"], tables["gendata"][2]
    load = series({"North": lambda h: 0.5, "Côte Est": lambda h: 0.6}, days)
    tables[LOAD] = stamped(load, str, datetime.datetime(year, 1, 1))
    folder = save(tmp_path, tables, external_rep_day=0, endogenous_rep_day=1, flexible_demand=0)
    report = check_folder(folder)
    assert report.ok
    assert not report.warnings
    assert f"{24 * days:,} hours" in report.contents


def save_workbook(folder, tables, change=lambda book: None):
    save(folder, {"zonedata": b"stale"})
    book = openpyxl.Workbook()
    for name, table in tables.items():
        sheet = book.create_sheet({"storagedata_candidate": "Estoragedata_candidate"}.get(name, name.upper()))
        sheet.append(["A title"])
        for row in table:
            sheet.append([None, *(float(c) if re.fullmatch(r"-?[\d.]+", str(c)) else c for c in row)])
    change(book)
    book.save(folder / "Data" / "GTEP_input_total.xlsx")
    return folder


def test_the_workbook_reads_the_same_and_wins(tmp_path, tables, clean):
    tables[LOAD] = stamped(tables[LOAD], lambda moment: moment)
    put(tables["gendata"], 2, "Flag_thermal", True)
    folder = save_workbook(tmp_path, tables)
    case = read_case(folder)
    assert_same_case(case, clean)
    assert read_settings(folder).VOLL == 9000
    assert "the CSV files beside it are not used" in case.notes[0]


def test_numbered_zones_match_between_cells_and_headers(tmp_path, tables):
    case = read_case(save_workbook(tmp_path, renamed(tables, {"North": "1", "Côte Est": "2"})))
    assert list(case.load_share) == case.generators["zone"][:2].tolist() == ["1", "2"]


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("I3", "#DIV/0!", "sheet GENDATA, row 3, column AF: '#DIV/0!' is not a number"),
        ("I3", "=1/2", "row 3, column AF: '=formula that was never calculated'"),
        ("XFD900000", "stray", "sheet GENDATA: the table is too large"),
    ],
)
def test_a_spoilt_sheet_is_not_read_as_empty_cells(tmp_path, tables, cell, value, message):
    folder = save_workbook(tmp_path, tables, lambda book: book["GENDATA"].__setitem__(cell, value))
    assert message in errors_of(folder)


def test_a_damaged_or_oversized_workbook_is_refused(tmp_path, tables, monkeypatch):
    folder = save_workbook(tmp_path, tables)
    path = folder / "Data" / "GTEP_input_total.xlsx"
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", path.stat().st_size + 1)
    assert "the workbook is too large: it unpacks to" in errors_of(folder)
    path.write_bytes(path.read_bytes()[:2000])
    assert "it is damaged" in errors_of(folder)


def test_oversized_text_is_refused(tmp_path, tables):
    tables["storagedata"] = b"Zone\n" + b"x\n" * (limits.TABLE_ROWS + 1)
    tables["linedata"] = rows("From_zone,To_zone" + "," * limits.TABLE_COLUMNS)
    folder = save(tmp_path, tables)
    with (folder / "Data" / "gendata.csv").open("wb") as sparse:
        sparse.truncate(limits.TABLE_BYTES + 1)
    errors = errors_of(folder)
    assert "gendata.csv: the file is too large" in errors
    assert "rows, and the limit is 1,000,000" in errors
    assert "columns, and the limit is 50,000" in errors


@pytest.mark.parametrize("seed", range(20))
def test_damage_anywhere_is_reported_and_never_a_crash(tmp_path, tables, seed):
    rng = random.Random(seed)
    for table in rng.sample(list(tables.values()), 3):
        row, column = rng.randrange(len(table)), rng.randrange(len(table[0]))
        damage = rng.choice(["cell", "cell", "row", "repeat", "column", "all rows"])
        if damage == "cell":
            table[row][column] = rng.choice(
                ["", "x", "-1", "0", "1e30", "1,5", "5%", "North", "Day", "G9", '"']
            )
        elif damage == "column":
            table[:] = drop(table, table[0][column])
        else:
            table[row : row + 1 if damage != "all rows" else None] = [table[row]] * 2 * (damage == "repeat")
    clustered = (
        {"external_rep_day": 0, "endogenous_rep_day": 1, "resource_aggregation": 1} if seed % 2 else {}
    )
    folder = save(tmp_path, tables, **clustered)
    report = check_folder(folder)
    if report.ok:
        assert warnings_of(folder).splitlines() == [str(warning) for warning in report.warnings]
    else:
        assert any(str(error) in errors_of(folder) for error in report.errors)
