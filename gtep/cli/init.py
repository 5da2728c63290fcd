"""`gtep init`: a working study to start from."""

import re
import shutil
from pathlib import Path

from gtep.errors import InputError
from gtep.files import atomic_file, atomic_folder
from gtep.pipeline import bundle


def write_example_study(folder: Path) -> Path:
    """Return the study file."""
    study = folder / "study.yaml"
    copies = {folder / "case": bundle.EXAMPLE_CASE, folder / "slurm": bundle.PROFILES / "slurm"}
    if taken := [path.name for path in (study, *copies) if path.exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Choose another folder.")
    for target, source in copies.items():
        with atomic_folder(target) as scratch:
            shutil.copytree(source, scratch, dirs_exist_ok=True, copy_function=shutil.copyfile)
    text = re.sub(r"(?m)^case: .*$", "case: case", bundle.EXAMPLE_STUDY.read_text(encoding="utf-8"))
    with atomic_file(study) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return study
