"""Findings are stored as data, and put into words last."""

import ast
import json
from pathlib import Path

import numpy as np

from gtep.findings import UNCLASSIFIED, Finding, findings_of, with_findings, with_later_run
from gtep.results.outputs import shortfalls

ROOT = Path(__file__).parents[1]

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


def codes_in(source):
    """The first argument of each Finding, and each `code=`: a string, a constant or a choice of strings."""
    nodes = list(ast.walk(ast.parse(source)))
    assigned = [node for node in nodes if isinstance(node, ast.Assign)]
    constants = {ast.unparse(node.targets[0]): node.value for node in assigned}
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        given = [keyword.value for keyword in call.keywords if keyword.arg == "code"]
        given += call.args[:1] if ast.unparse(call.func) in ("Finding", "Finding.saying") else []
        for code in (constants.get(ast.unparse(code), code) for code in given):
            choices = (code.body, code.orelse) if isinstance(code, ast.IfExp) else (code,)
            yield from (choice.value for choice in choices if isinstance(choice, ast.Constant))


def test_the_manual_lists_every_code_and_key():
    names = {*with_findings({}, [SHED])["findings"][0], *(shortfall.code for shortfall in shortfalls())}
    for path in (ROOT / "gtep").rglob("*.py"):
        names.update(codes_in(path.read_text(encoding="utf-8")))
    assert {"days_misstate_energy", "no_prices", "interrupted"} < names
    manual = (ROOT / "docs" / "outputs.md").read_text(encoding="utf-8")
    assert sorted(name for name in names - {UNCLASSIFIED} if f"`{name}`" not in manual) == []
