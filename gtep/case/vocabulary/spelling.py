"""Telling when two spellings mean one thing."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))


def tidy(text: str) -> str:
    """The text without stray spaces or invisible marks, and with each accent stored one way."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


@lru_cache(maxsize=1 << 16)
def header_key(text: str) -> str:
    """What is left of a header, file name or setting without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", tidy(text))).casefold()


def respell(names: Iterable[str], known: Iterable[str]) -> list[str]:
    """Each name as `known` spells it, where they differ only in letter case or spaces."""

    def key(name: str) -> str:
        return unicodedata.normalize("NFKC", name).replace(" ", "").casefold()

    exact = set(known)
    by_key: dict[str, list[str]] = {}
    for name in exact:
        by_key.setdefault(key(name), []).append(name)
    return [
        matches[0] if name not in exact and len(matches := by_key.get(key(name), [])) == 1 else name
        for name in names
    ]


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` most resembles, if any does."""
    by_key = {header_key(option): option for option in known}
    matches = difflib.get_close_matches(header_key(name)[:100], by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that offers the nearest name, or nothing."""
    match = nearest(name, known, cutoff)
    return f" Did you mean {match!r}?" if match else ""
