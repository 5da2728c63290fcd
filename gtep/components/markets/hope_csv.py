"""Hourly purchases, sales and prices. HOPE has no markets, so these follow the form of its other files."""

from collections.abc import Iterator

from gtep.results.arrays import hourly
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles


def _files(tables: Tables) -> Iterator[CsvFile]:
    if len(tables.get("markets", ())):
        labels = tables["markets"][["name", "zone"]].rename(columns=str.capitalize)
        yield CsvFile("market_purchases", labels, hourly(tables, "market_hours", "purchase_mw"), "AnnSum")
        yield CsvFile("market_sales", labels, hourly(tables, "market_hours", "sale_mw"), "AnnSum")
        yield CsvFile("market_price", labels, hourly(tables, "market_hours", "price_per_mwh"))


PART = HopeFiles(_files)
