"""Describe gtep's public interface as plain data, using nothing but that interface."""

import inspect
import os
import re
import subprocess
import sys
from functools import cache

import gtep

REQUIRED = "required"


def signatures():
    """[name, kind, default] of each parameter, for each public function and method."""
    public = {name: getattr(gtep, name) for name in gtep.__all__}
    public |= {f"Model.{name}": value for name, value in vars(gtep.Model).items() if name[0] != "_"}
    return {
        name: [
            [given.name, given.kind.name, REQUIRED if given.default is given.empty else repr(given.default)]
            for given in inspect.signature(value).parameters.values()
        ]
        for name, value in public.items()
        if inspect.isfunction(value)
    }


def classes():
    """The names of each public class's bases."""
    public = {name: getattr(gtep, name) for name in gtep.__all__}
    return {
        name: [base.__name__ for base in value.__mro__ if base.__name__ in (*public, "Exception")]
        for name, value in public.items()
        if inspect.isclass(value)
    }


def defaults():
    return gtep.Settings().model_dump(mode="json")


def choices():
    """The values of each setting that has a list of them."""
    fields = gtep.Settings.model_json_schema()["properties"]
    return {name: field["enum"] for name, field in fields.items() if "enum" in field}


@cache
def arguments(*command):
    """From a command's help: for each argument and flag, that it is required, or the default shown."""
    plain = os.environ | {"COLUMNS": "400", "NO_COLOR": "1", "PYTHONUTF8": "1"}
    shown = subprocess.check_output([sys.executable, "-m", "gtep", *command, "--help"], env=plain)
    text, found = re.sub(r"\x1b\[[\d;]*m", "", shown.decode()), {}
    for star, name, rest in re.findall(
        r"^[│|] (\*?) *(--[\w-]+|[A-Za-z]+ +<?[A-Za-z]+>?)(.*)", text, re.MULTILINE
    ):
        if star or name.startswith("--"):
            default = re.search(r"\[default: (.*?)\]", rest)
            key = name if name.startswith("--") else f"argument {len(found) + 1}"
            found[key] = REQUIRED if star else default[1] if default and default[1] != "None" else None
    return found
