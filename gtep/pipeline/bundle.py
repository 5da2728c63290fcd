"""Where the Snakefile, its rules and the example are: in the package if installed, else beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent
SNAKEFILE = ROOT / "Snakefile"
WORKFLOW = ROOT / "workflow" / "rules" / "gtep.smk"
SCRIPTS = ROOT / "scripts"
DEFAULT_PROFILE = ROOT / "profiles" / "default"
PROFILES = ROOT / "workflow" / "profiles"
EXAMPLE_CASE = ROOT / "resources" / "example"
EXAMPLE_PATHWAY = ROOT / "resources" / "example_pathway"
EXAMPLE_STUDY = ROOT / "config" / "config.yaml"
EXISTING_FLEET = _PACKAGE / "pipeline" / "existing_fleet.csv"
"""A plan with no rows: nothing is built, and nothing is retired early"""
