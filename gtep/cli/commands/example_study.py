"""`gtep init`: a working study to start from."""

import json
import re
import shutil
from pathlib import Path

from gtep.errors import InputError
from gtep.files import atomic_file, atomic_folder
from gtep.pipeline import bundle
from gtep.pipeline.study.file import json_schema

_STUDY, _SCHEMA = "study.yaml", "study.schema.json"


def write_example_study(folder: Path) -> Path:
    """Return the study file. A pathway, Snakefile, profile or schema that is already there stays as it is."""
    copies = {"case": bundle.EXAMPLE_CASE, "slurm": bundle.PROFILES / "slurm"}
    if taken := [name for name in (_STUDY, *copies) if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Choose another folder.")
    copies |= {} if (folder / "pathway").exists() else {"pathway": bundle.EXAMPLE_PATHWAY}
    for name, source in copies.items():
        with atomic_folder(folder / name) as scratch:
            shutil.copytree(source, scratch, dirs_exist_ok=True, copy_function=shutil.copyfile)
            if source in (bundle.EXAMPLE_CASE, bundle.EXAMPLE_PATHWAY):
                with (scratch / "Settings" / "HOPE_rep_day_settings.yml").open("a", encoding="utf-8") as file:
                    file.write("rescale_rep_days: 1  # each series keeps its yearly energy\n")
    texts = {
        "Snakefile": _edited(
            bundle.SNAKEFILE, "import gtep", f'import gtep\n\nconfig.setdefault("study", "{_STUDY}")'
        ),
        "profiles/default/config.yaml": (bundle.DEFAULT_PROFILE / "config.yaml").read_text(encoding="utf-8"),
        _SCHEMA: json.dumps(json_schema(), indent=2) + "\n",
        _STUDY: f"# yaml-language-server: $schema={_SCHEMA}\n"
        + _edited(bundle.EXAMPLE_STUDY, "case: .*", "case: case"),
    }
    for name, text in texts.items():
        if not (folder / name).exists():
            with atomic_file(folder / name) as scratch:
                scratch.write_text(text, encoding="utf-8")
    return folder / _STUDY


def _edited(path: Path, line: str, replacement: str) -> str:
    return re.sub(f"(?m)^{line}$", replacement, path.read_text(encoding="utf-8"))
