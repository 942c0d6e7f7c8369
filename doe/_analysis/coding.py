"""From a table's columns to the columns of a linear model, with sum-to-zero coding."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from doe._factors import Factor
from doe.text import fold, level_text

from .terms import Term, label

MAX_LEVELS, MAX_COLUMNS, MAX_CELLS = 500, 2000, 30_000_000
_ORDERED_WORDS = (
    "none", "no", "off", "-", "min", "lo", "low", "small", "mid", "medium", "large", "hi", "high", "max", "+",
    "on", "yes",
)  # fmt: skip


@dataclass(frozen=True)
class Coding:
    """A categorical factor has `levels`. A continuous one runs from -1 at `low` to 1 at `high`."""

    name: str
    levels: tuple[Any, ...] = ()
    low: float = 0.0
    high: float = 0.0
    log: bool = False
    centre: bool = False  # no factor, but the mark of the centre points

    def width(self, contrasts: bool = True) -> int:
        return len(self.levels) - contrasts if self.levels else 1

    def columns(self, values: pd.Series, contrasts: bool = True) -> np.ndarray:
        if not self.levels:
            x, low, high = (
                np.log(each) if self.log else each for each in (np.asarray(values, float), self.low, self.high)
            )
            return np.reshape((x - low) / (high - low) * 2 - 1, (-1, 1))
        index = pd.Index(self.levels, dtype=object).get_indexer(pd.Index(values, dtype=object))
        if (index < 0).any():
            raise ValueError(f"{self.name} has no level {np.asarray(values)[index < 0][0]!r}.")
        indicators = np.eye(len(self.levels))
        return (indicators[:, 1:] - indicators[:, :1] if contrasts else indicators)[index]

    def natural(self, coded: float | np.ndarray) -> float | np.ndarray:
        u = (coded + 1) / 2
        return self.low * (self.high / self.low) ** u if self.log else self.low + (self.high - self.low) * u

    def column_names(self, contrasts: bool) -> list[str]:
        if self.width(contrasts) == 1:
            return [self.name]
        return [f"{self.name}[{level_text(x)}]" for x in self.levels[contrasts:]]


def _level_order(level: object) -> tuple[int, float, str]:
    """Numbers rise, and so do words such as low and high; other text is alphabetical."""
    if not isinstance(level, str):
        return 0, float(level) if isinstance(level, int | float) else 0, str(level)
    return (1, _ORDERED_WORDS.index(fold(level)), level) if fold(level) in _ORDERED_WORDS else (2, 0, fold(level))


def coding_of(values: pd.Series, continuous: bool, factor: Factor | None) -> Coding:
    name = str(values.name)
    if continuous:
        return Coding(
            name, (), float(values.min()), float(values.max()), bool(factor and factor.log and values.min() > 0)
        )
    levels = values.drop_duplicates().tolist()
    if len(levels) > MAX_LEVELS:
        raise ValueError(
            f"{name} has {len(levels):,} levels, past the limit of {MAX_LEVELS}. If it is a quantity, "
            "make it continuous."
        )
    declared = {level: i for i, level in enumerate(factor.levels)} if factor and not factor.numeric else {}
    return Coding(name, tuple(sorted(levels, key=lambda level: (declared.get(level, 0), _level_order(level)))))


@dataclass(frozen=True)
class Block:
    """One term of the model. `contrasts` is False for a factor whose margin the model lacks, as B's is in A + A:B."""

    term: Term
    codings: tuple[Coding, ...]
    contrasts: tuple[bool, ...]

    @property
    def name(self) -> str:
        return label(self.term)

    @property
    def width(self) -> int:
        return math.prod(coding.width(flag) for coding, flag in zip(self.codings, self.contrasts, strict=True))

    def columns(self, data: pd.DataFrame) -> np.ndarray:
        parts = [
            coding.columns(data[coding.name], flag) for coding, flag in zip(self.codings, self.contrasts, strict=True)
        ]
        X = parts[0]
        for part in parts[1:]:
            X = (X[:, :, None] * part[:, None]).reshape(len(X), -1)
        return X

    def column_names(self) -> list[str]:
        names = [coding.column_names(flag) for coding, flag in zip(self.codings, self.contrasts, strict=True)]
        return [label(parts) for parts in product(*names)]


def blocks_of(terms: Sequence[Term], codings: Mapping[str, Coding], rows: int) -> list[Block]:
    blocks, earlier = [], {frozenset[str]()}
    for term in terms:
        if repeated := [name for name in term if term.count(name) > 1 and codings[name].levels]:
            raise ValueError(f"the term {label(term)} needs {repeated[0]} to be continuous.")
        margins = [frozenset(term) - {name} for name in term]
        flags = [not codings[name].levels or margin in earlier for name, margin in zip(term, margins, strict=True)]
        blocks.append(Block(term, tuple(codings[name] for name in term), tuple(flags)))
        earlier |= {frozenset(term), *(margin for margin, flag in zip(margins, flags, strict=True) if not flag)}
    width = 1 + sum(block.width for block in blocks)
    if width > MAX_COLUMNS or width * rows > MAX_CELLS:
        raise ValueError(
            f"the model has {width:,} coefficients for {rows:,} rows, "
            f"past the limit of {MAX_COLUMNS:,} coefficients or "
            f"{MAX_CELLS:,} rows × coefficients: use fewer interactions, or make quantities continuous."
        )
    return blocks
