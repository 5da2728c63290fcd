"""Hourly tables that are kept on disk, and years that are spread over processes, change no result."""

import pandas as pd
import pytest

import gtep
from gtep import parquet, processes
from gtep.lazy_tables import TableInParts, unread
from gtep.pipeline.in_process import make
from gtep.report.run_page import write_report
from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.results.horizon.stack import stack_tables
from gtep.results.record import Results
from gtep.results.writers.folder import write_results
from gtep.solve.resources import Resources
from tests.horizons import with_both


@pytest.fixture(scope="module")
def solved():
    model = with_both()
    horizon, periods, program, solution = (
        make(name, model.case, model.settings, []) for name in ("horizon", "periods", "program", "solution")
    )
    return horizon, periods, model.settings, program, solution


def test_files_are_the_same_and_no_hourly_table_is_read_whole(solved, tmp_path, monkeypatch):
    def written(name, resources):
        parquet.save(collect_horizon(*solved, resources=resources), tmp_path / name / "stage")
        results = parquet.load(Results, tmp_path / name / "stage")
        write_results(results, tmp_path / name, resources)
        write_report(results, tmp_path / name / "report.html", resources=resources)
        return results

    def only_of_one_year(table, whole=TableInParts.whole):
        assert len(table.lengths) == 1
        return whole(table)

    plain = written("plain", None)
    with monkeypatch.context() as patch:
        patch.setattr(TableInParts, "whole", only_of_one_year)
        patch.setattr(processes, "_LEAST_SECONDS", 0)
        patch.setattr(processes, "_calls_that_fit", lambda *_: 2)
        lazy = written("lazy", Resources(cores=2, memory_bytes=1, scratch=tmp_path / "scratch"))

    assert isinstance(unread(lazy.tables)["generator_hours"], TableInParts)
    assert not list((tmp_path / "scratch").iterdir())
    for name, table in plain.tables.items():
        pd.testing.assert_frame_equal(lazy.tables[name], table, check_exact=True)
    for path in (tmp_path / "plain").rglob("*.*"):
        other = tmp_path / "lazy" / path.relative_to(tmp_path / "plain")
        if path.suffix == ".parquet":
            pd.testing.assert_frame_equal(pd.read_parquet(other), pd.read_parquet(path), check_exact=True)
        elif path.name != "fields.json":
            assert other.read_bytes() == path.read_bytes(), path


def test_parts_that_differ_are_stacked_as_whole_tables_are(tmp_path):
    def hours(names, **columns):
        return pd.DataFrame({"name": pd.Categorical(names), "hour": 1, **columns})

    labels = [(2030, "a"), (2030, "b"), (2040, "a"), (2040, "b")]
    pieces = [hours(["x"])[:0], hours(["x", "y"], tax_usd=2.0), None, hours(["z"], spill_mw=1.0)]

    def stacked(wrap):
        return stack_tables(labels, [{} if own is None else {"own": wrap(own)} for own in pieces])

    whole = stacked(lambda own: own)["own"]
    lazy = stacked(lambda own: TableInParts(lambda _: own, (len(own),)) if len(own) else own)
    parquet.save(Results({}, lazy), tmp_path)
    for tables in (lazy, parquet.load(Results, tmp_path).tables):
        pd.testing.assert_frame_equal(tables["own"], whole)
        assert [len(unread(tables)["own"].part(number)) for number in range(4)] == [0, 2, 0, 1]


def test_a_full_disk_is_told_of_before_it_is_written_to(solved, tmp_path, monkeypatch):
    monkeypatch.setattr("gtep.on_disk._SPARE_BYTES", 10**18)
    monkeypatch.setattr("gtep.on_disk._PAGE_BYTES", 8)
    with pytest.raises(gtep.GtepError, match="Make room"):
        collect_horizon(*solved, resources=Resources(memory_bytes=1, scratch=tmp_path))
