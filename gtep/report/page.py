"""One HTML file that needs nothing else: a template, its style, its scripts and its data."""

from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from gtep.files import atomic_file
from gtep.report.drawing import numbers, words


def write_page(template: str, path: Path, **content: Any) -> None:
    text = render(template, version=_version(), **content)
    with atomic_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")


def render(template: str, **content: Any) -> str:
    return _environment().get_template(template).render(**content)


def compile_templates() -> None:
    for name in _environment().list_templates(["html"]):
        _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader("gtep", at) for at in ("report/assets", "components")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        name: getattr(numbers, name)
        for name in ("listed", "money", "number", "percent", "quantity", "unbroken")
    }
    environment.filters |= {name: getattr(words, name) for name in ("scenario_name", "split_remedy")}
    environment.globals |= {"asset": _asset, "change": numbers.change}
    return environment


def _asset(package: str, name: str) -> Markup:
    return Markup(resources.files(package).joinpath(name).read_text(encoding="utf-8"))


def _version() -> str:
    try:
        return metadata.version("gtep")
    except metadata.PackageNotFoundError:
        return ""
