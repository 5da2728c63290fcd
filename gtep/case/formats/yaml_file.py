"""Reading YAML as plain data of limited size."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from gtep.case.formats import limits
from gtep.case.formats.decode import decode, read_bytes
from gtep.case.problems import refusal, shown

_TAG = "tag:yaml.org,2002:"
# Unlike YAML 1.1, these keep `off`, `NO`, `007` and dates as text, and take 1e5 for a number.
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,30})",
    "float": r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+|\.inf)",
    "merge": r"<<",
}
_PLAIN_TAGS = {None, "!", *(_TAG + kind for kind in (*_SCALARS, "str", "seq", "map"))}


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        None: [(_TAG + kind, re.compile(f"(?:{pattern})$")) for kind, pattern in _SCALARS.items()]
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{shown(key.value)} is given twice; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return node


def read_yaml(path: Path) -> dict[Any, Any]:
    """The mapping in a YAML file. An empty file is an empty mapping."""
    return read_yaml_with_rows(path)[0]


def read_yaml_with_rows(path: Path) -> tuple[dict[Any, Any], dict[str, int]]:
    """The mapping in a YAML file, and the line of each key that starts one."""
    text, _ = decode(read_bytes(path, limits.YAML_BYTES), path.name)
    content = parse_yaml(text, path.name)
    if content is not None and not isinstance(content, dict):
        raise refusal(path.name, "expected lines of the form `key: value`, with a space after the colon.")
    rows = {line.partition(":")[0].rstrip(): row for row, line in enumerate(text.splitlines(), 1)}
    return content or {}, rows


def parse_yaml(text: str, source: str) -> Any:
    """The value that a piece of YAML stands for."""
    # YAML forbids tabs in most places and takes a no-break space for a letter. Neither shows in an editor.
    text = text.replace("\u00a0", " ").expandtabs(4)
    try:
        _check_size(text, source)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        raise refusal(source, f"this is not valid YAML: {cause}.", mark.line + 1 if mark else None) from None
    except (yaml.YAMLError, ValueError, KeyError, IndexError) as error:
        raise refusal(source, f"this is not valid YAML: {str(error).splitlines()[0]}.") from None


def _check_size(text: str, source: str) -> None:
    """Measure the document as if its aliases were written out, without writing them out."""
    values = 0
    anchored: dict[str | None, tuple[int, int]] = {}  # values and levels
    opened: list[tuple[str | None, int]] = []
    deepest = [0]  # within the document, and within each open collection
    for event in yaml.parse(text, _Loader):
        row = event.start_mark.line + 1 if event.start_mark else None
        if (tag := getattr(event, "tag", None)) not in _PLAIN_TAGS:
            raise refusal(source, f"the tag {shown(tag)} is not allowed: settings are plain data.", row)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                raise refusal(source, f"the alias *{event.anchor} refers to nothing complete above it.", row)
            size, levels = anchored[event.anchor]
            values += size
            deepest[-1] = max(deepest[-1], len(opened) + levels)
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
            anchored[event.anchor] = (1, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values))
            deepest.append(len(opened))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), reached = opened.pop(), deepest.pop()
            anchored[anchor] = (values - before, reached - len(opened))
            deepest[-1] = max(deepest[-1], reached)
        if deepest[-1] > limits.YAML_DEPTH:
            raise refusal(source, f"values are nested past the limit of {limits.YAML_DEPTH} levels.", row)
        if values > limits.YAML_VALUES:
            message = f"with its aliases written out, this passes the limit of {limits.YAML_VALUES:,} values."
            raise refusal(source, message, row)
