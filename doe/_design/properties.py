"""A design, and what can be read from its matrix: resolution, word lengths, aliases and efficiency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from doe._factors import Factor

from .optimal import MAX_COEFFICIENTS, Expansion, contrasts

SAMPLED = ("latin-hypercube", "sobol")
MAX_EXAMINED_RUNS, MAX_EXAMINED_COLUMNS = 8192, 1500
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


class Correlation(NamedTuple):
    """Two terms' largest canonical correlation; infinite if they are one and the same."""

    term: str
    other: str
    correlation: float


@dataclass(frozen=True, eq=False)
class Design:
    """`runs` has a column for each factor, in natural units and in run order, and `block` and `whole_plot` if any."""

    kind: str
    factors: Sequence[Factor]
    runs: pd.DataFrame
    _coded: np.ndarray = field(repr=False)  # one replicate, without the added centre points
    _model: str = "linear"
    _order: np.ndarray | None = field(default=None, repr=False)

    @property
    def standard_order(self) -> list[int]:
        """Each run's number, from 1, in the design before it was shuffled."""
        return [int(place) + 1 for place in (range(len(self.runs)) if self._order is None else self._order)]

    @property
    def sampled(self) -> bool:
        """Whether the runs are spread over the ranges, and not set at a few levels."""
        return self.kind in SAMPLED

    @cached_property
    def _levels(self) -> np.ndarray | None:
        """Level numbers, for the designs whose structure is worth examining."""
        if self.sampled or self.kind == "full" or len(self._coded) > MAX_EXAMINED_RUNS:
            return None
        return np.column_stack([np.unique(column, return_inverse=True)[1] for column in self._coded.T])

    @cached_property
    def word_lengths(self) -> dict[int, float]:
        """Words of the defining relation by length. For an irregular two-level design, the generalized pattern."""
        if self._levels is None or self._levels.max() > 1:
            return {}
        n, k = self._coded.shape
        distances = sum(np.bincount(((k - self._coded @ run) / 2).astype(int), minlength=k + 1) for run in self._coded)
        pairs = {d: int(number) for d, number in enumerate(np.asarray(distances)) if number}
        pattern = {}
        for length in range(1, k + 1):  # the MacWilliams identities
            total = sum(
                number * (-1) ** j * math.comb(d, j) * math.comb(k - d, length - j)
                for d, number in pairs.items()
                for j in range(length + 1)
            )
            if total:
                pattern[length] = total / n**2 if total % n**2 else total // n**2
        return pattern

    @property
    def resolution(self) -> int | None:
        """The shortest word's length; None for a full factorial, or a design that is not two-level."""
        return min(self.word_lengths, default=None)

    @cached_property
    def _correlations(self) -> list[Correlation]:
        """The pairs of terms that are not orthogonal."""
        if self._levels is None or self._levels.max(axis=0).sum() > MAX_EXAMINED_COLUMNS:
            return []
        main = [contrasts(column.max() + 1)[column] for column in self._levels.T]
        if self.kind in ("central-composite", "box-behnken", "definitive-screening"):
            main = [self._coded[:, [i]] if not factor.levels else main[i] for i, factor in enumerate(self.factors)]
        terms: dict[tuple[int, ...], np.ndarray] = {(i,): columns for i, columns in enumerate(main)}
        for order in (2, 3) if self._levels.max() == 1 and len(main) <= 8 else (2,):
            added = list(combinations(range(len(main)), order))
            if sum(math.prod(main[i].shape[1] for i in term) for term in added) <= MAX_EXAMINED_COLUMNS:
                terms |= {
                    t: (terms[t[:-1]][:, :, None] * main[t[-1]][:, None]).reshape(len(main[0]), -1) for t in added
                }
        bases = {}
        for term, columns in terms.items():
            u, s, _ = np.linalg.svd(columns - columns.mean(axis=0), full_matrices=False)
            if s[0] > 1e-9:
                bases[term] = u[:, s > 1e-9]
        names = [":".join(self.factors[i].name for i in term) for term in bases]
        edges = np.cumsum([0, *(basis.shape[1] for basis in bases.values())])
        X = np.hstack(list(bases.values()))
        gram = X.T @ X
        shared = np.add.reduceat(np.add.reduceat(gram**2, edges[:-1], axis=0), edges[:-1], axis=1)
        orders, found = [len(term) for term in bases], []
        for a, b in np.argwhere(np.triu(shared, 1) > 1e-12):
            block = gram[edges[a] : edges[a + 1], edges[b] : edges[b + 1]]
            r = math.sqrt(shared[a, b]) if min(block.shape) == 1 else float(np.linalg.norm(block, 2))
            whole = abs(shared[a, b] - max(block.shape)) < 1e-9
            if orders[a] < 3 and (whole or orders[b] < 3):
                found.append(Correlation(names[a], names[b], math.inf if whole else r))
        return found

    @cached_property
    def aliases(self) -> dict[str, list[str]]:
        """Terms that cannot be told apart, under the first of each group. Up to 8 factors, triples are included."""
        groups: dict[str, list[str]] = {}
        placed: set[str] = set()
        for first, second, r in self._correlations:
            if r == math.inf and first not in placed:
                groups.setdefault(first, []).append(second)
                placed.add(second)
        return groups

    @property
    def partial_aliases(self) -> pd.DataFrame:
        """Pairs of terms that are correlated without being the same."""
        partial = [pair for pair in self._correlations if pair.correlation < math.inf]
        return pd.DataFrame(partial, columns=Correlation._fields)

    @cached_property
    def efficiency(self) -> float | None:
        """D-efficiency for the design's model (main effects, unless chosen), against the full factorial."""
        if self.kind == "full":
            return 1.0
        if self._levels is None or self.kind not in ("fractional", "plackett-burman", "optimal"):
            return None
        sizes = (self._levels.max(axis=0) + 1).tolist()
        if sum(sizes) > MAX_COEFFICIENTS:
            return None
        return Expansion(sizes, [not factor.levels for factor in self.factors], self._model).efficiency(self._levels)

    def _describe_plots(self) -> str:
        plots = self.runs.groupby("whole_plot")[[factor.name for factor in self.factors]]
        hard = [name for name, most in plots.nunique().max().items() if most == 1]
        line = f"split plot: {plots.ngroups} whole plots. Set {', '.join(hard)} anew for each, even to the same value"
        is_repeated = plots.first()[hard].duplicated().any()
        return line if is_repeated else f"{line}. No plot is repeated, so for an F test use replicates = 2"

    def describe(self) -> list[str]:
        """The design and its weaknesses, in a few lines."""
        line = f"{self.kind} design, {len(self.runs):,} runs"
        if self.resolution:
            words = ", ".join(f"A{length} = {number:.4g}" for length, number in list(self.word_lengths.items())[:5])
            line += (
                f", resolution {_ROMAN[self.resolution - 1] if self.resolution <= 12 else self.resolution} ({words})"
            )
        if self.efficiency is not None and self.kind != "full":
            line += f", D-efficiency {self.efficiency:.1%}"
        lines = [
            line,
            *(" = ".join(["aliased: " + term, *others[:12]]) for term, others in list(self.aliases.items())[:40]),
        ]
        partial = self.partial_aliases.round(6).sort_values("correlation", ascending=False, kind="stable")
        mains = partial[partial["term"].isin([factor.name for factor in self.factors])]
        if len(partial):
            worst = "; ".join(
                f"{a} with {b} ({r:.2f})" for a, b, r in (mains if len(mains) else partial).head(4).to_numpy()
            )
            lines.append(f"partly aliased: {len(partial)} pairs of terms, such as {worst}")
        if "whole_plot" in self.runs and all(factor.name != "whole_plot" for factor in self.factors):
            lines.append(self._describe_plots())
        return lines
