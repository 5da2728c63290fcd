"""Finding the files of a case folder, whatever their letter case."""

from pathlib import Path

from gtep.case import schema
from gtep.case.formats.yaml_file import read_yaml
from gtep.case.problems import refusal, shown, some
from gtep.case.tables.declaration import Series
from gtep.case.vocabulary.spelling import header_key, nearest, suggestion
from gtep.case.vocabulary.tags import series_of_year
from gtep.errors import InputError

MODEL_SETTINGS = "HOPE_model_settings"
SETTINGS_STEMS = (MODEL_SETTINGS, "HOPE_rep_day_settings", "HOPE_aggregation_settings")


def case_files(folder: Path) -> list[Path]:
    """The data files that `read_case` reads. single_parameter.csv is not one: it holds settings."""
    data = data_folder(folder)
    if path := workbook(folder, data):
        return [path]
    files = table_files(data)
    plain = [files[t.name] for t in schema.TABLES if t.name in files and t is not schema.PARAMETERS]
    return [*plain, *series_by_year(data)]


def workbook(folder: Path, data: Path) -> Path | None:
    """The case's workbook: the path itself, HOPE's, or the only one in a folder without CSV tables."""
    if _is_workbook(folder):
        return folder
    if path := find_entry(data, schema.WORKBOOK):
        return path
    books = [path for path in entries(data) if _is_workbook(path) and not schema.find_table(path.stem)]
    return books[0] if len(books) == 1 and not table_files(data) else None


def data_entries(data: Path) -> list[Path]:
    """What lies among a case's tables."""
    return [path for path in entries(data) if header_key(path.name) != "settings"]


def table_files(data: Path) -> dict[str, Path]:
    """The CSV file of each table that has one."""
    found: dict[str, Path] = {}
    for path in entries(data):
        table = schema.find_table(path.stem) if header_key(path.suffix) == ".csv" else None
        if table and found.setdefault(table.name, path) != path:
            raise refusal(path.name, f"{found[table.name].name} is also the {table.name} table. Keep one.")
    return found


def series_by_year(data: Path) -> dict[Path, tuple[Series, int]]:
    """The CSV files that give a series again, with their table and year."""
    csv_files = (path for path in entries(data) if header_key(path.suffix) == ".csv")
    return {path: later for path in csv_files if (later := series_of_year(path.stem))}


def settings_folder(folder: Path) -> Path | None:
    """The case's Settings folder. It may have none, but settings that lie elsewhere are refused."""
    if not (folder.is_dir() or _is_workbook(folder)):
        raise InputError(f"{folder} is not a folder or a workbook. A case is one that holds the tables.")
    if folder.is_dir() and (settings := find_entry(folder, "Settings")):
        return settings
    home = folder.resolve() if folder.is_dir() else folder.resolve().parent
    for above in (home, home.parent):
        if (above / "Settings").is_dir() and _is_data_of(above, home):
            raise InputError(f"{folder} is the data of a case. Give the folder above this one: {above}.")
    for path in entries(folder) if folder.is_dir() else ():
        may_hold_settings = path.is_dir() or path.suffix.casefold() in (".yml", ".yaml")
        if may_hold_settings and nearest(path.stem, ["Settings", *SETTINGS_STEMS], 0.8):
            raise refusal(path.name, f"settings are only read from Settings/{MODEL_SETTINGS}.yml. Move them.")
    return None


def settings_file(folder: Path, stem: str) -> Path | None:
    """A YAML file of the case's Settings folder. If there is that folder, the model's must be there."""
    settings = settings_folder(folder)
    path = settings and find_entry(settings, f"{stem}.yml", f"{stem}.yaml")
    if settings and path is None and stem == MODEL_SETTINGS:
        raise InputError(f"{folder} is not a case: it has no Settings/{stem}.yml.")
    return path


def data_folder(folder: Path) -> Path:
    """The folder that DataCase names, or else Data, or else the one that holds the tables or the workbook."""
    path = settings_file(folder, MODEL_SETTINGS)
    given = [v for key, v in read_yaml(path).items() if header_key(str(key)) == "datacase"] if path else []
    if not (path and given):
        if not folder.is_dir():
            return folder.parent
        data = find_entry(folder, "Data")
        return data if data and data.is_dir() and (path or not table_files(folder)) else folder
    name = given[0]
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


def _is_workbook(path: Path) -> bool:
    return path.suffix.casefold() == ".xlsx" and path.is_file()


def _is_data_of(case: Path, folder: Path) -> bool:
    try:
        return data_folder(case).resolve() == folder
    except InputError:  # Its settings are at fault, which is reported once it is given.
        return True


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
