"""The manual's code runs, and its names are the model's."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import gtep
from tests.cases import generator, line, make_tables, operated_case, random_case
from tests.components.test_markets import market, with_markets
from tests.model.solving import paper_problem, program_of
from tests.model.test_reservoir_credits import RPS, dam, valley

DOCS = Path(__file__).parents[2] / "docs"


def test_the_code_of_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    pages = "".join((DOCS / name).read_text("utf-8") for name in ("python.md", "constraints.md"))
    for code in re.findall(r"```python\n(.*?)```", pages, re.DOTALL):
        exec(code, names)
    assert names["results"].summary["audit"]["passed"] and len(names["prices"]) == 8760
    assert names["stressed"].summary["objective"] > names["year"].summary["objective"]
    mandate = names["mandated"].tables["user_constraints"].query("constraint == 'storage_mandate'")
    assert mandate["value"].item() == pytest.approx(300) and mandate["shadow_price"].item() > 0
    assert "output(Old_gas,1)" in (tmp_path / "model.lp").read_text()
    assert (tmp_path / "results/base/report.html").exists() and (tmp_path / "base.html").exists()


def test_the_python_page_lists_all_that_is_public():
    reference = (DOCS / "python.md").read_text("utf-8").partition("## Reference")[2]
    methods = [name for name in vars(gtep.Model) if callable(getattr(gtep.Model, name)) and name[0] != "_"]
    assert [name for name in gtep.__all__ + methods if not re.search(f"`{name}[`(]", reference)] == []


def documented_blocks(page):
    cells = re.findall(r"^\| (?:C\d+ \| |\| )?(`[^|]+`) \|", (DOCS / page).read_text("utf-8"), re.M)
    names = (name for cell in cells for name in re.findall("`(.+?)`", cell))
    return {name.replace("*", level) for name in names for level in ("storage_level", "backlog")}


def test_the_formulation_names_every_block_and_no_other():
    switches = ["operation_reserve_mode", "flexible_demand", "transmission_loss", "clean_energy_policy"]
    on = dict.fromkeys([*switches, "planning_reserve_mode"], 1) | {
        "carbon_policy": 2,
        "formulation": "corrected",
    }
    programs = [program_of(*random_case(seed, **on)) for seed in range(5)]
    case, settings = random_case(0, inv_dcs_bin=1)
    in_steps = {n: getattr(case, n).assign(build_step_mw=1.0) for n in ("generators", "storage", "lines")}
    programs.append(program_of(replace(case, **in_steps), settings))
    programs += [program_of(*operated_case(seed, ramping=1, commitment=1, **on)) for seed in (0, 2)]
    link = line("A", "B", 9, 9, invest=1, X=1)
    islands = make_tables({"A": 1, "B": 1}, [generator("A", 9, 1)], lines=[link])
    programs.append(paper_problem(islands, inv_dcs_bin=1, power_flow="dc")[0])
    pool = market(**{"Price ($/MWh)": 40, "Max import (MWh/yr)": 1000})
    programs.append(paper_problem(with_markets(pool), external_rep_day=1)[0])
    river = valley(dam(pumps=1), 10, load_mw=[100] * 48, weights=[300, 65])
    programs.append(paper_problem(river, **RPS, external_rep_day=1, formulation="hope")[0])
    stated = {name for program in programs for name in (*program.variables, *program.constraints)}
    assert documented_blocks("formulation.md") == stated - documented_blocks("pathways.md")


def test_every_link_between_pages_leads_somewhere():
    for page in [DOCS.parent / "README.md", *DOCS.glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.+)$", target.read_text("utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
                assert anchor in anchors, (page.name, name, anchor)


def test_the_site_lists_every_page():
    listed = re.findall(r"[\w-]+\.md", (DOCS.parent / "mkdocs.yml").read_text("utf-8"))
    assert {page.name for page in DOCS.glob("*.md")} <= set(listed)
