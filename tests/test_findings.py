"""Findings are stored as data, and put into words last."""

import json

import numpy as np

from gtep.findings import UNCLASSIFIED, Finding, findings_of, with_findings, with_later_run

SHED = Finding("unserved_energy", "{zone} sheds {mwh:,.0f} MWh.", {"zone": "{A}", "mwh": np.float64(1200)})
FAILED = Finding.saying("audit_failed", "It is off.", severity="error", amount=np.float32(2))


def test_findings_come_back_from_json_as_they_were():
    merged = Finding.saying("x", "Short.", year=2030, future="dry", also_in=((2035, "dry"),), run="full_year")
    summary = json.loads(json.dumps(with_findings({}, [SHED, FAILED, SHED, merged])))
    assert findings_of(summary) == [SHED, FAILED, merged]
    assert summary["warnings"] == [
        "{A} sheds 1,200 MWh.",
        "It is off.",
        "On the full year: [2030, dry] Short. Also in [2035, dry].",
    ]
    assert list(summary["findings"][0])[:6] == ["code", "severity", "year", "future", "amount", "message"]


def test_only_a_few_other_years_are_named():
    finding = Finding.saying("x", "Short.", future="a", also_in=tuple((None, name) for name in "bcdefg"))
    assert str(finding) == "[a] Short. Also in [b], [c], [d], [e] and 2 more."


def test_warnings_without_a_record_are_unclassified():
    summary = with_findings({}, [SHED])
    summary["warnings"].append("The user's own {note}.")
    assert [finding.code for finding in findings_of(summary)] == ["unserved_energy", UNCLASSIFIED]
    assert [str(finding) for finding in findings_of({"warnings": ["Old {words}."]})] == ["Old {words}."]


def test_a_later_run_adds_only_what_is_new_with_errors_first():
    found = with_later_run([SHED], [SHED, FAILED], "refined")
    assert list(map(str, found)) == ["Refined plan, full year: It is off.", str(SHED)]
