"""What each column and row of a program is."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from gtep.lp.attach import detached_blocks
from gtep.lp.detach import is_detached
from gtep.lp.program import Block, Program
from gtep.parquet import Labels, file_stem


class Placed(NamedTuple):
    """A block as its own part knows it: by its plain name, and with hours that start with the part's."""

    name: str
    part: str
    """Or the tag of a block that parts share. Empty in a program that was not joined"""
    block: Block


def placed_blocks(program: Program, kind: Literal["variables", "constraints"]) -> list[Placed]:
    owners = {f"{name} [{part.name}]": (name, part) for part in program.parts for name in getattr(part, kind)}
    placed = []
    for whole, block in getattr(program, kind).items():
        if whole in owners:
            name, part = owners[whole]
            steps = block.steps - part.first_hour if block.axis == "hour" else block.steps
            placed.append(Placed(name, part.name, replace(block, steps=steps)))
        else:
            name, _, tag = whole.partition(" [") if program.parts else (whole, "", "")
            placed.append(Placed(name, tag.removesuffix("]"), block))
    return placed


def solution_labels(
    program: Program, dispatch: Iterable[str] = (), dispatch_duals: Iterable[str] = ()
) -> dict[str, Labels]:
    """For the arrays of a solution, which has the detached dispatch and duals of the parts that are named.

    Each value has a row in `values`, and each dual in `duals`, with its block, label and step.
    """
    variables, parts = placed_blocks(program, "variables"), {part.name: part for part in program.parts}
    if is_detached(program):
        variables = [own._replace(name="total_" * (own.block.axis == "hour") + own.name) for own in variables]

    def detached(kind: str, name: str) -> pd.DataFrame:
        blocks = detached_blocks(parts[name])[f"{kind}s"]
        return _labels(kind, [Placed(own, name, block) for own, block in blocks.items()])

    labels = {
        "values": Labels("values", partial(_labels, "variable", variables)),
        "duals": Labels("duals", partial(_labels, "constraint", placed_blocks(program, "constraints"))),
    }
    for number, name in enumerate(dispatch):
        labels[f"dispatch.{file_stem(name, number)}.values"] = Labels(
            "values", partial(detached, "variable", name)
        )
    for number, name in enumerate(dispatch_duals):
        labels[f"dispatch_duals.{file_stem(name, number)}"] = Labels(
            "duals", partial(detached, "constraint", name)
        )
    return labels


def _labels(kind: str, placed: list[Placed]) -> pd.DataFrame:
    """Steps (hours, periods or days) count from 1, and are 0 in a block that has none."""
    names, parts, blocks = zip(*placed, strict=True)
    steps = [np.zeros(1, int) if block.steps is None else block.steps + 1 for block in blocks]
    counts = [len(block.labels) for block in blocks]
    rows_per_label = np.repeat([len(part) for part in steps], counts)
    by_label = {"part": np.repeat(parts, counts)} if any(parts) else {}
    by_label[kind] = np.repeat(names, counts)
    labels = pd.Categorical([label for block in blocks for label in block.labels])
    return pd.DataFrame(
        {column: pd.Categorical(texts).repeat(rows_per_label) for column, texts in by_label.items()}
        | {
            "label": labels.repeat(rows_per_label),
            "step": np.concatenate(list(map(np.tile, steps, counts)), dtype=np.int32),
        }
    )
