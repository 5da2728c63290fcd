"""Turning a file into text, whichever encoding it was saved in."""

import codecs
import re
from pathlib import Path

from gtep.case.limits import MEGABYTE
from gtep.case.problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]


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


def decode(data: bytes, file: str) -> tuple[str, str | None]:
    """The text, and its code page if that had to be guessed."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise refusal(file, "this is a workbook or an archive under another name. Save it as text (UTF-8).")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    guess = None
    try:
        text = data.decode(encoding)
    except UnicodeError:
        guess = _code_page(data) if encoding == "utf-8" and not data.startswith(codecs.BOM_UTF8) else None
        if guess is None:
            raise refusal(file, "the text is damaged, or in an unknown encoding. Save it as UTF-8.") from None
        text = data.decode(guess, errors="replace")
    if "\0" in text:
        raise refusal(file, "this is not a text file, or it is damaged. Save it again as UTF-8.")
    return text.lstrip("\ufeff").removesuffix("\x1a"), guess


def _unmarked(data: bytes) -> str:
    """UTF-16 shows in the zero byte beside each digit and Latin letter."""
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(data: bytes) -> str | None:
    # Statistics need more text than a few names give, and mistake Western accents for others.
    # Those come singly or in pairs, where other scripts fill whole words.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", data[:20_000]))
    best = from_bytes(words or data, cp_isolation=["cp1252", *_CODE_PAGES]).best()
    return best.encoding if best else None
