"""Finding the files of a case folder, whatever their letter case."""

from collections.abc import Iterable
from pathlib import Path

from gtep.case import schema
from gtep.case.formats.yaml_file import read_yaml
from gtep.case.problems import refusal, shown, some
from gtep.case.spelling import header_key, suggestion
from gtep.errors import InputError

MODEL_SETTINGS = "HOPE_model_settings"
SETTINGS_STEMS = (MODEL_SETTINGS, "HOPE_rep_day_settings", "HOPE_aggregation_settings")


def case_files(folder: Path) -> list[Path]:
    """The data files that `read_case` reads. single_parameter.csv is not one: it holds settings."""
    data = data_folder(folder)
    if workbook := find_entry(data, schema.WORKBOOK):
        return [workbook]
    files = table_files(data)
    return [files[name] for name in tables_in_use(files)]


def tables_in_use(present: Iterable[str]) -> list[str]:
    """Which of these tables a Case is made from."""
    names = set(present) - {schema.PARAMETERS.name}
    if schema.AVAILABILITY.name in names:
        names -= {schema.WIND.name, schema.SOLAR.name}
    return [table.name for table in schema.TABLES if table.name in names]


def table_files(data: Path) -> dict[str, Path]:
    """The CSV file of each table that has one."""
    found: dict[str, Path] = {}
    for path in entries(data):
        table = schema.find_table(path.stem) if header_key(path.suffix) == ".csv" else None
        if table and found.setdefault(table.name, path) != path:
            raise refusal(path.name, f"{found[table.name].name} is also the {table.name} table. Keep one.")
    return found


def settings_file(folder: Path, stem: str) -> Path | None:
    """A YAML file of the case's Settings folder. Only the model's must be there."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. A case is a folder that holds Settings/ and the data.")
    settings = find_entry(folder, "Settings")
    path = settings and find_entry(settings, f"{stem}.yml", f"{stem}.yaml")
    if path is None and stem == MODEL_SETTINGS:
        above = (folder.resolve().parent / "Settings").is_dir()
        hint = " Give the folder above this one." if above else ""
        raise InputError(f"{folder} is not a case: it has no Settings/{stem}.yml.{hint}")
    return path


def data_folder(folder: Path) -> Path:
    """The folder that DataCase names."""
    path = settings_file(folder, MODEL_SETTINGS)
    assert path
    name = next((v for key, v in read_yaml(path).items() if header_key(str(key)) == "datacase"), "Data")
    if not isinstance(name, str | int) or not str(name).isprintable():
        raise refusal(path.name, f"DataCase is {shown(name)}. Give the name of the data folder, as in Data/.")
    data = folder
    for part in Path(str(name).strip().replace("\\", "/")).parts:
        found = data / part if part in ("..", "/") else find_entry(data, part)
        if found is None or not found.is_dir():
            hint = suggestion(part, [entry.name for entry in entries(data) if entry.is_dir()], 0.4)
            raise refusal(path.name, f"DataCase is {shown(name)}, but {folder} has no such folder.{hint}")
        data = found
    return data


def find_entry(folder: Path, *names: str) -> Path | None:
    """The file or folder with one of these names, give or take letter case and spaces."""
    keys = {header_key(name) for name in names}
    matches = [path for path in entries(folder) if header_key(path.name) in keys]
    matches = [path for path in matches if path.name in names] or matches
    if len(matches) > 1:
        raise InputError(f"{folder} holds {some(path.name for path in matches)}. Keep one of them.")
    return matches[0] if matches else None


def entries(folder: Path) -> list[Path]:
    """What a folder holds, without hidden files and Excel's lock files."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None
