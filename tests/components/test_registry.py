"""A component is one folder and one line of the registry."""

import re
import shutil
import sys
import textwrap
from pathlib import Path

import gtep
from gtep.components.registry import COMPONENTS
from tests.commands import environment, run

PACKAGE = Path(gtep.__file__).parent
PAGE = PACKAGE.parent / "docs" / "architecture.md"
PROGRAM = """
import pandas as pd
import gtep
from tests.cases import POLICIES_OFF, generator, make_tables

tables = make_tables({"A": 100}, [generator("A", 100, 50), generator("A", 100, 0, Flag_thermal=0)])
tables["planning_years"] = pd.DataFrame({"Year": [2030, 2031]})
tables["thermal_floors"] = pd.DataFrame([{"Name": "Inertia", "Share": "30%", "Share [2031]": 0.1}])
years = gtep.from_tables(tables, **POLICIES_OFF, discount_rate=0).solve().summary["years"]
print([round(own["cost"]) for own in years.values()])
"""


def test_every_folder_is_in_the_registry():
    folders = [path.parent.name for path in (PACKAGE / "components").glob("*/__init__.py")]
    assert sorted(folders) == sorted(COMPONENTS)


def test_only_its_own_folder_and_the_registry_name_markets():
    naming = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.*")
        if path.suffix in (".py", ".html", ".js") and re.search(r"\bmarket(s\b|_)", path.read_text("utf-8"))
    }
    assert {name for name in naming if not name.startswith("components/markets/")} == {
        "components/registry.py"
    }


def test_the_component_on_the_architecture_page_works(tmp_path):
    components = shutil.copytree(PACKAGE, tmp_path / "gtep") / "components"
    (folder := components / "thermal_floor").mkdir()
    blocks = re.findall(r"```python\n(.*?) *```", PAGE.read_text("utf-8"), re.DOTALL)
    for name, code in zip(["__init__", "schema", "equations"], ["", *blocks], strict=True):
        (folder / f"{name}.py").write_text(textwrap.dedent(code), "utf-8")
    registry = components / "registry.py"
    registry.write_text(
        registry.read_text("utf-8").replace('"carbon",', '"carbon", "thermal_floor",'), "utf-8"
    )

    printed = run([sys.executable, "-c", PROGRAM], env=environment(tmp_path), cwd=tmp_path).stdout
    assert printed.splitlines()[-1] == str([24 * 30 * 50, 24 * 10 * 50])
