"""What the workbook library does not tell: how far a sheet reaches, and which cells lost their value."""

import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from xml.etree import ElementTree

_FAR_CELL = re.compile(rb' r="(?:[A-Z]{3}|[A-Z]{1,2}[0-9]{5})')
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})([0-9]+)"[^<>]*(?<!/)>')
_CELL = re.compile(rb"<c ([^<>]*)(?<!/)>(.*?)</c>", re.DOTALL)
_CHUNK_BYTES = 1 << 24


def sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")]
        members[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


def sheet_extent(archive: zipfile.ZipFile, member: str) -> tuple[int, int]:
    """The last row and column in use, or zeros for a sheet that is small both ways."""
    if not any(_FAR_CELL.search(chunk) for chunk in _chunks(archive, member)):
        return 0, 0
    rows = columns = 0
    for chunk in _chunks(archive, member):
        cells = _FILLED_CELL.findall(chunk)
        rows = max(rows, 0, *map(int, {row for _, row in cells}))
        columns = max(columns, 0, *map(_column_number, {letters for letters, _ in cells}))
    return rows, columns


def spoilt_cells(archive: zipfile.ZipFile, member: str) -> dict[tuple[int, int], str]:
    """By row and column, the errors and never-calculated formulas, which would otherwise read as empty."""
    spoilt = {}
    for chunk in _chunks(archive, member):
        if b't="e"' not in chunk and b"<f" not in chunk:
            continue
        for attributes, content in _CELL.findall(chunk):
            is_error = b't="e"' in attributes
            if not is_error and (not content.startswith(b"<f") or b't="str"' in attributes):
                continue
            value = re.search(rb"<v>([^<]+)</v>", content)
            if (is_error or not value) and (place := re.search(rb'\br="([A-Z]+)([0-9]+)"', attributes)):
                text = value[1].decode(errors="replace") if value else "=formula that was never calculated"
                spoilt[int(place[2]), _column_number(place[1])] = text
    return spoilt


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The member in overlapping pieces, so that each cell is whole in one of them."""
    with archive.open(member) as stream:
        tail = b""
        while chunk := stream.read(_CHUNK_BYTES):
            yield tail + chunk
            tail = chunk[-10_000:]


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)
