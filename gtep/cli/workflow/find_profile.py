"""Finding the Snakemake profile that --profile names."""

import re
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from shutil import which

from platformdirs import site_config_path, user_config_path

from gtep.case.formats.yaml_file import read_yaml
from gtep.errors import InputError
from gtep.pipeline import bundle

_FILE_NAME = re.compile(r"(?:profile|config)(?:\.v(\d+)\+)?\.yaml")
"""The number is the least major version of Snakemake that the file is for."""


def find_profile(name: str) -> Path:
    """Its YAML file. `name` is that file, its folder, or a profile of gtep, the user or the site."""
    installed = (find("snakemake", "snakemake") for find in (user_config_path, site_config_path))
    places = (folder / name for folder in (Path(), bundle.PROFILES, *installed))
    file = next(filter(None, map(_file_at, places)), None)
    if file is None:
        raise InputError(
            f"There is no profile {name}. Give `slurm`, or a folder that holds a profile.yaml or config.yaml."
        )
    if executor_of(file) == "slurm":
        if not find_spec("snakemake_executor_plugin_slurm"):
            raise InputError("Slurm needs gtep's slurm extra: pip install snakemake-executor-plugin-slurm")
        if not which("sbatch"):
            raise InputError("sbatch was not found. Run this command on a login node of the cluster.")
    return file.absolute()


def executor_of(profile: Path) -> str | None:
    return read_yaml(profile).get("executor")


def _file_at(place: Path) -> Path | None:
    if place.suffix in (".yaml", ".yml") and place.is_file():
        return place
    major = int(metadata.version("snakemake").partition(".")[0])
    matches = filter(None, (_FILE_NAME.fullmatch(path.name) for path in place.glob("*.yaml")))
    usable = [(least, match[0]) for match in matches if (least := int(match[1] or 0)) <= major]
    return place / max(usable)[1] if usable else None
