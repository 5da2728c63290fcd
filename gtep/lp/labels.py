"""What each column and row of a program is, as tables."""

import numpy as np
import pandas as pd

from gtep.lp.program import Block, Program


def solution_labels(program: Program) -> dict[str, pd.DataFrame]:
    """For the `values` and the `duals` of a solution: a row for each, with its block, label and step."""
    return {
        "values": _labels("variable", program.variables),
        "duals": _labels("constraint", program.constraints),
    }


def _labels(kind: str, blocks: dict[str, Block]) -> pd.DataFrame:
    """Steps (hours, periods or days) count from 1, and are 0 in a block that has none."""
    steps = [np.zeros(1, int) if block.steps is None else block.steps + 1 for block in blocks.values()]
    counts = [len(block.labels) for block in blocks.values()]
    rows_per_label = np.repeat([len(part) for part in steps], counts)
    names = pd.Categorical(np.repeat(list(blocks), counts))
    labels = pd.Categorical([label for block in blocks.values() for label in block.labels])
    return pd.DataFrame(
        {
            kind: names.repeat(rows_per_label),
            "label": labels.repeat(rows_per_label),
            "step": np.concatenate(list(map(np.tile, steps, counts)), dtype=np.int32),
        }
    )
