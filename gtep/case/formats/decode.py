"""Turning a file into text, whichever encoding it was saved in."""

import codecs
import re
from collections.abc import Collection
from pathlib import Path

from gtep.case.formats.limits import MEGABYTE
from gtep.case.problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *(f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1258), 874, 932, 949, 950)),
    "gbk",
]
_ESCAPED_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE_BYTES = 200_000
_DAMAGED = "the text is damaged, or in an unknown encoding. Save it as UTF-8."


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """A file's content, unless it is too large or only stands in for the real file."""
    try:
        if path.exists() and not path.is_file():
            raise refusal(path.name, "this is not a file.")
        if (size := path.stat().st_size) > most_bytes:
            sizes = f"{size / MEGABYTE:,.1f} MB, and the limit is {most_bytes // MEGABYTE:,} MB"
            raise refusal(path.name, f"the file is too large: it has {sizes}.")
        data = path.read_bytes()
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror}.") from None
    if data.startswith(b"version https://git-lfs"):
        raise refusal(
            path.name,
            "this is a Git LFS pointer, not the data. Install Git LFS and run `git lfs pull` in the clone.",
        )
    return data


def decode(data: bytes, file: str, names: Collection[str] = ()) -> tuple[str, str | None]:
    """The text, and its encoding if that is only a guess. `names` are words that it may hold."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise refusal(file, "this is a workbook or an archive under another name. Save it as text (UTF-8).")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    guess = None
    try:
        text = data.decode(encoding)
    except UnicodeError:
        if encoding != "utf-8" or b"\0" in data:
            raise refusal(file, _DAMAGED) from None
        text, guess = _decode_legacy(data, file, names)
    if "\0" in text:
        raise refusal(
            file, "the text holds a NUL character. Remove it.", text.count("\n", 0, text.index("\0")) + 1
        )
    return text.lstrip("\ufeff").removesuffix("\x1a"), guess


def _unmarked(data: bytes) -> str:
    """UTF-16 shows in the zero byte beside each digit and Latin letter."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_legacy(data: bytes, file: str, names: Collection[str]) -> tuple[str, str | None]:
    head = data[:_SAMPLE_BYTES]
    as_utf8 = head.decode(errors="replace")
    strays = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 3 * strays and not re.search("\ufffd{2}", as_utf8):
        # UTF-8 into which a few letters were pasted from elsewhere.
        escaped = data.decode(errors="surrogateescape")
        return escaped.translate(_ESCAPED_AS_CP1252), "UTF-8 with some cp1252"
    if foreign := [name for name in names if not name.isascii()]:
        texts = {page: head.decode(page, errors="replace") for page in _CODE_PAGES}
        found = {page: sum(name in text for name in foreign) for page, text in texts.items()}
        if found[page := max(found, key=found.__getitem__)]:
            return data.decode(page, errors="replace"), None
    page = _likely_code_page(head, file)
    return data.decode(page, errors="replace"), page


def _likely_code_page(head: bytes, file: str) -> str:
    # Statistics need more text than a few names give, and mistake Western accents for others.
    # Those come singly or in pairs, where other scripts fill whole words.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    cells = dict.fromkeys(cell for cell in re.split(rb"[,;\t\r\n]", head) if not cell.isascii())
    best = from_bytes(b" ".join(cells), cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise refusal(file, _DAMAGED)
    return best.encoding
