"""Reading one CSV file, however it was saved."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from gtep.case.formats import limits
from gtep.case.formats.decode import decode, read_bytes
from gtep.case.formats.raw_table import RawTable, check_size, from_rows, header_score
from gtep.case.problems import Problem, refusal, shown
from gtep.case.vocabulary.spelling import tidy

_DELIMITERS = ",;\t|"
_SMALLEST_FOR_ARROW = 100_000


def read_text_table(
    path: Path, known: Collection[str], names: Collection[str] = (), all_numbers: bool = False
) -> RawTable:
    """Read the table whose header holds some of the `known` header keys.

    `names` that the file may hold help to tell its code page.
    With `all_numbers`, a large and clean file is parsed straight into arrays.
    """
    data = read_bytes(path, limits.TABLE_BYTES)
    if all_numbers and len(data) >= _SMALLEST_FOR_ARROW and (table := _read_clean(data, path.name, known)):
        return table
    text, guessed_encoding = decode(data, path.name, names)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = text.count("\n")
    check_size(path.name, lines, 1)
    head = re.match(
        rf"(?:\s*[^\n]{{1,2000000}}){{0,{limits.ROWS_ABOVE_HEADER + 1}}}", text[:5_000_000].rstrip()
    )
    assert head
    delimiter = max(_DELIMITERS, key=lambda option: _best_score(head[0], option, known))
    check_size(path.name, lines, max(line.count(delimiter) for line in text.split("\n")) + 1)
    table = from_rows(path.name, _records(text, delimiter, path.name), known, delimiter)
    if guessed_encoding:
        sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        message = (
            f"the file is not UTF-8, and was read as {guessed_encoding}. "
            f"If {shown(sample and sample[0])} is misspelt, save it as CSV UTF-8."
        )
        table.problems.append(Problem("warning", message, path.name))
    return table


def _best_score(head: str, delimiter: str, known: Collection[str]) -> int:
    rows = (line.replace('"', "").split(delimiter, limits.TABLE_COLUMNS) for line in head.split("\n") if line)
    return max((header_score(cells, known) for cells in rows), default=0)


def _records(text: str, delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    # The csv module takes an unclosed quote to run to the end of the file, and says nothing.
    end = "\0"
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True)
    row = 1
    try:
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                break
            yield row, cells
            row = reader.line_num + 1
    except csv.Error:
        pass
    raise refusal(file, 'a cell runs on without end. Look for a quote (") that is not closed.', row)


def _read_clean(data: bytes, file: str, known: Collection[str]) -> RawTable | None:
    """Parse UTF-8 with a header on the first line and only numbers and commas below it; or give up."""
    import pyarrow as pa
    import pyarrow.csv

    try:
        first = io.BytesIO(data).readline(2_000_000).decode("utf-8-sig")
        headers = [tidy(cell) for cell in next(csv.reader([first], strict=True))]
    except (UnicodeError, csv.Error):
        return None
    if not all(headers) or header_score(headers, known) < 2:
        return None
    check_size(file, data.count(b"\n"), len(headers))
    names = [str(number) for number in range(len(headers))]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=1, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.float64()), null_values=[""]),
        )
    except pa.ArrowInvalid:
        return None
    if all(column.null_count for column in table.columns):  # There may be empty rows.
        return None
    columns = [column.to_numpy() for column in table.columns]
    return RawTable(file, headers, columns, range(2, table.num_rows + 2), ",")
