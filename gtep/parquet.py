"""The Parquet form of what stages hand to each other.

A stage's output is a frozen dataclass. Its tables, arrays and sparse matrices become Parquet files in
one folder, and all else goes into that folder's `fields.json`. Nothing is pickled. A table that a record
holds in several places is stored once, and is one table again when it is read. A `Deferred` value is read
only to be written, and is deferred again when its record is read.
"""

import dataclasses
import json
import re
import types
import typing
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gtep.lazy_tables import TableInParts, as_tables, unread
from gtep.on_disk import Deferred

T = TypeVar("T")
FIELDS_FILE = "fields.json"
_LONGEST_INLINE_ARRAY = 2000
_FIRST_OF_HORIZON = re.compile(r"^(?:years\.0\.fleet|by_series\.0)\.")
"""Left out of a file's name, so that one year's tables have plain names for users' rules."""


def save(record: Any, folder: Path, labels: Mapping[str, pd.DataFrame] | None = None) -> None:
    """Write a dataclass into `folder`. `labels` has, by field, columns to store beside an array's values."""
    folder.mkdir(parents=True, exist_ok=True)
    fields = _encode(record, folder, "", labels or {}, {})
    (folder / FIELDS_FILE).write_text(json.dumps(fields), encoding="utf-8")


def load(kind: type[T], folder: Path) -> T:
    """Read back what `save` wrote."""
    return _decode(kind, json.loads((folder / FIELDS_FILE).read_text(encoding="utf-8")), folder, {})


def _encode(
    value: Any, folder: Path, stem: str, labels: Mapping[str, pd.DataFrame], files: dict[int, str]
) -> Any:
    """`files` has those of the tables written so far, by their id."""

    def child(part: Any, name: object) -> Any:
        return _encode(part, folder, f"{stem}.{name}".lstrip("."), labels, files)

    file = _FIRST_OF_HORIZON.sub("", stem) + ".parquet"
    if isinstance(value, Deferred):
        return {"$deferred": _encode(value(), folder, stem, labels, {})}
    if isinstance(value, TableInParts):
        value.write(folder / file)
        return {"$table": file, "rows": sum(value.lengths), "parts": value.lengths}
    if isinstance(value, pd.DataFrame):
        if files.setdefault(id(value), file) == file:
            with (folder / file).open("wb") as sink:
                value.reset_index(drop=True).to_parquet(sink)
        return {"$table": files[id(value)], "rows": len(value)}
    if isinstance(value, np.ndarray):
        if value.size <= _LONGEST_INLINE_ARRAY and stem not in labels:
            return {"$list": value.ravel().tolist(), "dtype": value.dtype.str, "shape": value.shape}
        named = dict(labels[stem].items()) if stem in labels else {}
        with (folder / file).open("wb") as sink:
            pq.write_table(pa.table(named | {"value": value.ravel()}), sink, use_dictionary=list(named))
        return {"$array": file, "shape": value.shape}
    if hasattr(value, "indptr"):
        parts = {name: child(getattr(value, name), name) for name in ("data", "indices", "indptr")}
        return {"$csr": parts, "shape": [int(size) for size in value.shape]}
    if dataclasses.is_dataclass(value):
        return {
            field.name: child(getattr(value, field.name), field.name) for field in dataclasses.fields(value)
        }
    if isinstance(value, dict):
        # Keys may be users' text, so only a plain one names its file.
        names = [
            key if re.fullmatch("[a-z_]{1,40}", str(key)) else number for number, key in enumerate(value)
        ]
        return {
            key: child(part, name) for name, (key, part) in zip(names, unread(value).items(), strict=True)
        }
    if isinstance(value, list | tuple):
        return [child(part, number) for number, part in enumerate(value)]
    return value.item() if isinstance(value, np.generic) else value


def _decode(kind: Any, value: Any, folder: Path, tables: dict[str, pd.DataFrame]) -> Any:
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        kind = next(option for option in typing.get_args(kind) if option is not type(None))
    inner = typing.get_args(kind) or (Any, Any)
    if isinstance(value, list):
        parts = [_decode(inner[0], part, folder, tables) for part in value]
        return tuple(parts) if typing.get_origin(kind) is tuple else parts
    if not isinstance(value, dict):
        return value
    if "$deferred" in value:
        return Deferred(partial(_decode_anew, inner[0], value["$deferred"], folder))
    if dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        return kind(**{name: _decode(hints[name], part, folder, tables) for name, part in value.items()})  # type: ignore[operator]
    if "$table" in value and "parts" in value:
        return TableInParts.in_file(folder / value["$table"], value["parts"])
    if "$table" in value:
        if (file := value["$table"]) not in tables:
            table = _read(folder / file).to_pandas()
            tables[file] = table if table.shape[1] else pd.DataFrame(index=pd.RangeIndex(value["rows"]))
        return tables[file]
    if "$list" in value:
        return np.array(value["$list"], dtype=value["dtype"]).reshape(value["shape"])
    if "$array" in value:
        return np.array(_read(folder / value["$array"], ["value"])["value"]).reshape(value["shape"])
    if "$csr" in value:
        from scipy.sparse import csr_array

        parts = [_decode(Any, part, folder, tables) for part in value["$csr"].values()]
        return csr_array(tuple(parts), shape=tuple(value["shape"]))
    return as_tables({key: _decode(inner[-1], part, folder, tables) for key, part in value.items()})


def _decode_anew(kind: Any, value: Any, folder: Path) -> Any:
    return _decode(kind, value, folder, {})


def _read(path: Path, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(pa.OSFile(str(path))) as file:
        return file.read(columns)
