"""Why each candidate was built or not, each asset's accounts, and the average cost."""

import pandas as pd

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.report.pages import rows_of


def test_every_vintage_has_its_reason_and_every_asset_its_margin(report, opened):
    """Gas sets a price of 50 $/MWh, so a MW at no running cost earns 1,200 $ a day. The dam costs 400 $, and
    is built in 2030. The reactor costs 2,400 $. A year costs 8,000 + 80 x 24 x 50 $, for 2,400 MWh."""
    units = [
        generator("A", 200, 50, Name="Gas"),
        generator("A", 20, 0, invest=400, Name="Dam", Type="Hydro"),
        generator("A", 50, 0, invest=2400, Name="Reactor", Type="Nuclear"),
    ]
    tables = make_tables({"A": 100}, units) | {"planning_years": pd.DataFrame({"Year": [2030, 2031]})}
    results = gtep.from_tables(tables, **POLICIES_OFF, discount_rate=0, method="direct").solve(cores=1)
    with opened(report(results)) as page:

        def reasons(table):
            return [
                (row["Name"], row["Year"], row["Covered"], row["Why"].split(".")[0])
                for row in rows_of(page, table)
            ]

        assert reasons("built") == [("Dam", "2030", "300", "At its limit")]
        assert reasons("unbuilt") == [
            ("Dam", "2031", "300", "Site taken"),
            ("Reactor", "2030", "50", "Too costly"),
            ("Reactor", "2031", "50", "Too costly"),
        ]
        assert rows_of(page, "unbuilt")[1]["Break-even investment"] == "1,200"
        page.select_option("#candidate-technology", label="Nuclear")
        assert [page.locator(f"#{table} tbody tr:visible").count() for table in ("built", "unbuilt")] == [
            0,
            2,
        ]

        accounts = {
            row["Name"]: (row["Energy"], row["Investment"], row["Margin"])
            for row in rows_of(page, "accounts")
        }
        assert accounts == {"Gas": ("96.0", "0.0", "0.0"), "Dam": ("24.0", "\u22128.0", "16.0")}
        assert [row["Average cost"] for row in rows_of(page, "years")] == ["43.3", "43.3"]
        assert "43.3 $/MWh" in page.inner_text("#average-cost") and "not a tariff" in page.inner_text(
            "#average-cost"
        )
