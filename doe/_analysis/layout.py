"""How the runs are laid out: centre points, nesting and empty cells."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from doe.text import fold, level_text

from .coding import Block, Coding


def centre_points(data: pd.DataFrame, names: Sequence[str]) -> tuple[list[str], np.ndarray, list[str]]:
    """For two levels with centre points: the factors with a middle, those rows, and the log-scaled factors."""
    middles, logs = {}, []
    for name in names:
        if pd.api.types.is_numeric_dtype(data[name]) and data[name].nunique() == 3:
            low, middle, high = np.sort(data[name].unique())
            linear = abs(middle - (low + high) / 2) <= 0.005 * (high - low)
            if not linear and low > 0 and abs(middle - np.sqrt(low * high)) <= 0.005 * (high - low):
                logs.append(name)
            if linear or name in logs:
                middles[name] = (data[name] == middle).to_numpy()
    rows = list(middles.values())
    if (
        len(rows) < 2
        or not all((each == rows[0]).all() for each in rows)
        or len(data[list(middles)].drop_duplicates()) < 5
    ):
        return [], np.zeros(len(data), bool), []
    return list(middles), rows[0], logs


def stray_levels(values: pd.Series) -> list[str]:
    """Warnings about a level that looks like a slip: it stands once, where the others repeat."""
    counts = values.value_counts()
    for level in counts.index if any(not isinstance(level, str) for level in counts.index) else ():
        if isinstance(level, str) and re.fullmatch(r"[+-]?(nan|inf|infinity)|#.+", fold(level)):
            row = values.index[values == level][0]
            raise ValueError(f"row {row}, column {values.name}: {level!r} is no level. Correct it, or remove the row.")
    lone = counts.index[counts == 1]
    if len(lone) != 1 or len(counts) < 3 or counts.iloc[-2] < 3:
        return []
    row = values.index[values == lone[0]][0]
    remedy = (
        "" if isinstance(lone[0], str) else f" If not, make {values.name} continuous, so that it is fitted as a slope."
    )
    slip = f"The level {level_text(lone[0])!r} of {values.name} is only in row {row}. If it is a slip, correct it."
    return [slip + remedy]


def nesting(data: pd.DataFrame, codings: Mapping[str, Coding]) -> dict[str, list[str]]:
    """For each factor whose every level lies within one level of others, those others."""
    sizes = {name: len(coding.levels) for name, coding in codings.items() if coding.levels}
    nested = {
        inner: [outer for outer in sizes if sizes[outer] < size and len(data[[inner, outer]].drop_duplicates()) == size]
        for inner, size in sizes.items()
    }
    return {inner: outers for inner, outers in nested.items() if outers}


def empty_cell(data: pd.DataFrame, block: Block) -> str | None:
    codings = [coding for coding in block.codings if coding.levels]
    filled = set(data[[coding.name for coding in codings]].itertuples(index=False, name=None))
    for cell in product(*(coding.levels for coding in codings)) if codings else ():
        if cell not in filled:
            return ", ".join(
                f"{coding.name} = {level_text(level)}" for coding, level in zip(codings, cell, strict=True)
            )
    return None
