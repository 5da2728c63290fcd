"""Settings and names, in words that need no knowledge of gtep."""

import re

from gtep.settings import Settings

_SETTING = re.compile(r"\b({})\b".format("|".join(name for name in Settings.model_fields if "_" in name)))


def plain_name(name: str) -> str:
    """As in "tight caps" for tight_caps."""
    return re.sub(r"(?<=\w)_(?=\w)", " ", name)


def scenario_name(name: str) -> str:
    """As in "tight caps, wind cost 0.7" for tight_caps__wind_cost=0.7."""
    return plain_name(name.replace("__", ", ")).replace("=", " ")


def setting_meaning(name: str) -> str:
    field = Settings.model_fields.get(name)
    return (field.description or "").replace("`", "") if field else ""


def split_remedy(warning: str) -> tuple[str, str]:
    """What any reader should know, and from the first later sentence that names a setting, what to do."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", warning)
    start = next((n for n, text in enumerate(sentences) if n and _SETTING.search(text)), len(sentences))
    return " ".join(sentences[:start]), " ".join(sentences[start:])
