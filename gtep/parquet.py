"""The Parquet form of what stages hand to each other.

A stage's output is a frozen dataclass. Its tables, arrays and sparse matrices become Parquet files in
one folder, and all else goes into that folder's `fields.json`. Nothing is pickled. A table that a record
holds in several places is stored once, and is one table again when it is read. A `Deferred` value is read
only to be written, and is deferred again when its record is read.
"""

import dataclasses
import json
import re
import threading
import types
import typing
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gtep.lazy_tables import TableInParts, as_tables, unread
from gtep.on_disk import Deferred

T = TypeVar("T")
FIELDS_FILE = "fields.json"
_LONGEST_INLINE_ARRAY = 2000
_ROW_GROUP_SIZE = 2**20
_FIRST_OF_HORIZON = re.compile(r"^(?:years\.0\.fleet|by_series\.0)\.")
"""Left out of a file's name, so that one year's tables have plain names for users' rules."""


class Labels(NamedTuple):
    """Columns to store beside an array's values."""

    stem: str
    """Of the file. Arrays that share one follow each other in it"""
    columns: Callable[[], pd.DataFrame]


def save(record: Any, folder: Path, labels: Mapping[str, Labels] | None = None, cores: int = 1) -> None:
    """Write a dataclass into `folder`. `labels` is by field. Deferred values are written side by side."""
    folder.mkdir(parents=True, exist_ok=True)
    with _Writer(folder, labels or {}, cores) as writer:
        fields = writer.encode(record, "", {})
        text = json.dumps(fields, default=Future.result)
    (folder / FIELDS_FILE).write_text(text, encoding="utf-8")


def load(kind: type[T], folder: Path) -> T:
    """Read back what `save` wrote."""
    return _decode(kind, json.loads((folder / FIELDS_FILE).read_text(encoding="utf-8")), folder, {})


def file_stem(key: object, number: int) -> object:
    """For an item of a dict. Keys may be users' text, so only a plain one names its file."""
    return key if re.fullmatch("[a-z_]{1,40}", str(key)) else number


class _Writer(ExitStack):
    def __init__(self, folder: Path, labels: Mapping[str, Labels], cores: int) -> None:
        super().__init__()
        self._folder, self._labels = folder, labels
        self._labelled: dict[str, tuple[pq.ParquetWriter, list[int]]] = {}
        """By stem: the open file, and the row groups of each array in it"""
        self._thread = threading.current_thread()
        self._pool = self.enter_context(ThreadPoolExecutor(cores))

    def encode(self, value: Any, stem: str, files: dict[int, str]) -> Any:
        """`files` has those of the tables written so far, by their id."""

        def child(part: Any, name: object) -> Any:
            return self.encode(part, f"{stem}.{name}".lstrip("."), files)

        file = _FIRST_OF_HORIZON.sub("", stem) + ".parquet"
        if isinstance(value, Deferred):
            if stem in self._labels or threading.current_thread() is not self._thread:
                return {"$deferred": self.encode(value(), stem, {})}
            return {"$deferred": self._pool.submit(lambda: self.encode(value(), stem, {}))}
        if isinstance(value, TableInParts):
            value.write(self._folder / file)
            return {"$table": file, "rows": sum(value.lengths), "parts": value.lengths}
        if isinstance(value, pd.DataFrame):
            if files.setdefault(id(value), file) == file:
                with (self._folder / file).open("wb") as sink:
                    value.reset_index(drop=True).to_parquet(sink)
            return {"$table": files[id(value)], "rows": len(value)}
        if isinstance(value, np.ndarray):
            return (
                self._labelled_array(value, self._labels[stem])
                if stem in self._labels
                else self._array(value, file)
            )
        if hasattr(value, "indptr"):
            parts = {name: child(getattr(value, name), name) for name in ("data", "indices", "indptr")}
            return {"$csr": parts, "shape": [int(size) for size in value.shape]}
        if dataclasses.is_dataclass(value):
            return {
                field.name: child(getattr(value, field.name), field.name)
                for field in dataclasses.fields(value)
            }
        if isinstance(value, dict):
            return {
                key: child(part, file_stem(key, n)) for n, (key, part) in enumerate(unread(value).items())
            }
        if isinstance(value, list | tuple):
            return [child(part, number) for number, part in enumerate(value)]
        return value.item() if isinstance(value, np.generic) else value

    def _array(self, array: np.ndarray, file: str) -> dict[str, Any]:
        form = {"dtype": array.dtype.str, "shape": array.shape}
        if array.size <= _LONGEST_INLINE_ARRAY:
            return {"$list": array.ravel().tolist(), **form}
        first = array.flat[0]
        if (
            array.dtype.kind == "i"
            and array.flat[-1] == first + array.size - 1
            and (np.diff(array.ravel()) == 1).all()
        ):
            return {"$from": int(first), **form}
        with (self._folder / file).open("wb") as sink:
            pq.write_table(pa.table({"value": array.ravel()}), sink, use_dictionary=False)
        return {"$array": file, "shape": array.shape}

    def _labelled_array(self, array: np.ndarray, labels: Labels) -> dict[str, Any]:
        named, file = dict(labels.columns().items()), f"{labels.stem}.parquet"
        table = pa.table(named | {"value": array.ravel()})
        if labels.stem not in self._labelled:
            # The widest codes, as a later array may have more names.
            fields = [
                own.with_type(pa.dictionary(pa.int32(), own.type.value_type))
                if pa.types.is_dictionary(own.type)
                else own
                for own in table.schema
            ]
            sink = self.enter_context((self._folder / file).open("wb"))
            writer = pq.ParquetWriter(
                sink, pa.schema(fields), use_dictionary=list(named), write_statistics=False
            )
            self._labelled[labels.stem] = self.enter_context(writer), []
        writer, groups = self._labelled[labels.stem]
        writer.write_table(table.cast(writer.schema), row_group_size=_ROW_GROUP_SIZE)
        groups.append(max(1, -(-array.size // _ROW_GROUP_SIZE)))
        return {"$array": file, "shape": array.shape, "row_groups": [sum(groups[:-1]), sum(groups)]}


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
    if "$from" in value:
        return (value["$from"] + np.arange(np.prod(value["shape"]), dtype=value["dtype"])).reshape(
            value["shape"]
        )
    if "$array" in value:
        table = _read(folder / value["$array"], ["value"], value.get("row_groups"))
        return np.array(table["value"]).reshape(value["shape"])
    if "$csr" in value:
        from scipy.sparse import csr_array

        parts = [_decode(Any, part, folder, tables) for part in value["$csr"].values()]
        return csr_array(tuple(parts), shape=tuple(value["shape"]))
    return as_tables({key: _decode(inner[-1], part, folder, tables) for key, part in value.items()})


def _decode_anew(kind: Any, value: Any, folder: Path) -> Any:
    return _decode(kind, value, folder, {})


def _read(path: Path, columns: list[str] | None = None, row_groups: list[int] | None = None) -> pa.Table:
    """`row_groups` has the first, and the one after the last."""
    with pq.ParquetFile(pa.OSFile(str(path))) as file:
        return file.read_row_groups(range(*row_groups), columns) if row_groups else file.read(columns)
