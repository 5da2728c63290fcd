"""What each column and row of a program is."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from gtep.lp.program import Block, Program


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


def solution_labels(program: Program) -> dict[str, pd.DataFrame]:
    """For the `values` and the `duals` of a solution: a row for each, with its block, label and step."""
    return {
        "values": _labels("variable", placed_blocks(program, "variables")),
        "duals": _labels("constraint", placed_blocks(program, "constraints")),
    }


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
