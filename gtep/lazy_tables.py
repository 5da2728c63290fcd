"""Tables that are too large to hold, and are read a part at a time."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


@dataclass(frozen=True)
class TableInParts:
    """Its parts have the same columns and types, and follow each other."""

    part: Callable[[int], pd.DataFrame]
    """Reads one anew"""
    lengths: tuple[int, ...]
    file: Path | None = None
    """What `write` has made of it, if it is read from there"""

    @classmethod
    def in_file(cls, file: Path, lengths: Iterable[int]) -> "TableInParts":
        return cls(partial(_read_part, file, lengths := tuple(lengths)), lengths, file)

    def whole(self) -> pd.DataFrame:
        parts = [self.part(number) for number in self._with_rows]
        return parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)

    def write(self, file: Path) -> None:
        """As one Parquet file, in which no row group spans two parts."""
        if self.file:
            shutil.copyfile(self.file, file)
        else:
            write_parquet(map(self.part, self._with_rows), file)

    @property
    def _with_rows(self) -> list[int]:
        return [number for number, rows in enumerate(self.lengths) if rows] or [0]


class LazyTables(dict[str, pd.DataFrame]):
    """Holds a TableInParts like any other table, and reads all of it for whoever asks for it by name."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        table: Any = super().__getitem__(name)
        return table.whole() if isinstance(table, TableInParts) else table

    def __iter__(self) -> Iterator[str]:
        """With this, `dict(tables)` and `{**tables}` ask by name too."""
        return super().__iter__()

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def items(self) -> Any:
        return dict(self).items()

    def values(self) -> Any:
        return dict(self).values()

    def copy(self) -> "LazyTables":
        return LazyTables(unread(self))

    def __or__(self, other: Any) -> Any:
        return LazyTables(unread(self) | unread(other))

    def __ror__(self, other: Any) -> Any:
        return LazyTables(unread(other) | unread(self))


def unread(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Each DataFrame or TableInParts as it is held."""
    return dict(dict.items(tables) if isinstance(tables, dict) else tables)


def as_tables(held: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """The reverse of `unread`. A plain dict if no table is in parts."""
    return LazyTables(held) if any(isinstance(table, TableInParts) for table in held.values()) else held


def write_parquet(parts: Iterable[pd.DataFrame], file: Path) -> None:
    """One part is encoded while the next is read, and no more are held."""
    writer, writing = None, None
    with file.open("wb") as sink, ExitStack() as stack:
        for part in parts:
            table = pa.Table.from_pandas(part, preserve_index=False)
            if writer is None:
                repeating = [str(column) for column, dtype in part.dtypes.items() if dtype.kind != "f"]
                writer = stack.enter_context(pq.ParquetWriter(sink, table.schema, use_dictionary=repeating))
                encoder = stack.enter_context(ThreadPoolExecutor(1))
            if writing:
                writing.result()
            writing = encoder.submit(writer.write_table, table)
        if writing:
            writing.result()


def _read_part(path: Path, lengths: tuple[int, ...], number: int) -> pd.DataFrame:
    start = sum(lengths[:number])
    with pq.ParquetFile(pa.OSFile(str(path))) as file:
        sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
        ends = accumulate(sizes)
        groups = [group for group, end in enumerate(ends) if start < end <= start + lengths[number]]
        # An empty part takes its categories from the first.
        table = file.read_row_groups(groups or [0], use_threads=False).to_pandas(use_threads=False)
    return table if groups else table.iloc[:0]
