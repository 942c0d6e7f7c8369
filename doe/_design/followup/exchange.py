"""Bayesian D-optimal runs to add to those that there are, by exchange among the corners."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from .effects import Effects
from .terms import Term, Terms, in_order, rank, without

MAX_CANDIDATES = 2048
# Assumptions: a coefficient's prior variance over the noise's, by how much it needs to be known.
_NEEDED, _POSSIBLE, _NEGLIGIBLE = 1000.0, 1.0, 0.003
_MOST_NEGLIGIBLE = 120


def corners(terms: Terms, avoided: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Every corner, or a random choice of them where there are too many; but none of the `avoided` runs."""
    if math.prod(map(len, terms.corners)) <= MAX_CANDIDATES:
        rows = np.array(list(product(*terms.corners)))
    else:
        rows = np.column_stack([rng.choice(each, MAX_CANDIDATES) for each in terms.corners])
    for row in avoided:
        is_other = np.abs(rows - row).max(axis=1) > 0.05
        rows = rows[is_other] if is_other.any() else rows
    return rows


class Question:
    """What must be learnt of one response. `rows` and `blocks` are its runs, with those that are yet to be read.

    New runs are a block of their own, so that a shift between the batches biases nothing.
    """

    def __init__(self, terms: Terms, effects: Effects, rows: np.ndarray, blocks: np.ndarray) -> None:
        self.terms, self.effects, self.rows, self.blocks = terms, effects, rows, blocks
        self.unvaried = [term for term in terms.mains if self.lacking([term], rows[:0])]
        self.model = in_order([*effects.model, *self.unvaried])
        self.wider = in_order([*self.model, *terms.mains, *(t for each in effects.remote.values() for t in each)])

    def narrow(self, contrasts: int) -> None:
        """Keep only the rivals that so many new contrasts can part: first those whose own factors act most."""
        sizes, rivals = self.effects.sizes, self.effects.rivals

        def likelihood(pair: tuple[Term, Term]) -> tuple[bool, float]:
            term, rival = pair
            return len(rival) == 1, sizes[term] * math.prod(1 + sizes.get((i,), 0) for i in rival)

        self.model = [term for term in self.model if term in sizes]
        pairs = sorted(((term, each) for term in rivals for each in rivals[term]), key=likelihood, reverse=True)
        for term in (*self.unvaried, *(rival for _, rival in pairs)):
            if self.lacking(wider := in_order([*self.model, term]), self.rows[:0]) <= contrasts:
                self.model = wider

    def matrix(self, model: Sequence[Term], new: np.ndarray) -> np.ndarray:
        """The model's columns over the old and the new runs, without what the blocks explain."""
        parts = ((self.rows, self.blocks), (new, np.ones((len(new), 1))))
        return np.vstack([without(self.terms.columns(rows, model), blocks) for rows, blocks in parts if len(rows)])

    def lacking(self, model: Sequence[Term], new: np.ndarray) -> int:
        """How many more contrasts the model needs."""
        X = self.matrix(model, new)
        return X.shape[1] - rank(X)

    def variances(self, model: Sequence[Term], new: np.ndarray) -> dict[Term, float]:
        """Of each term's coefficient, over the noise's; infinite where it cannot be estimated."""
        X = self.matrix(model, new)
        inverse = np.linalg.pinv(X, 1e-8) if X.size else X.T
        each = np.where(np.abs(np.diag(inverse @ X) - 1) < 1e-6, np.sum(inverse**2, axis=1), np.inf)
        owners = self.terms.owners(model)
        return {term: max(x for owner, x in zip(owners, each, strict=True) if owner == term) for term in model}

    def unknowns(self, candidates: np.ndarray, suspects: Sequence[Term]) -> np.ndarray:
        """The candidates' rows, in coordinates where what is still unknown has the covariance I.

        `suspects` matter to some response, and so may to this one.
        """
        prior = dict.fromkeys(self.terms.pairs if len(self.terms.pairs) <= _MOST_NEGLIGIBLE else (), _NEGLIGIBLE)
        prior |= dict.fromkeys([*self.wider, *suspects], _POSSIBLE) | dict.fromkeys(self.model, _NEEDED)
        X = self.matrix(list(prior), candidates[:0])
        precision = X.T @ X + np.diag([1 / prior[term] for term in self.terms.owners(list(prior))])
        whitened = np.linalg.solve(np.linalg.cholesky(precision), self.terms.columns(candidates, prior).T).T
        return np.column_stack([whitened, np.full(len(candidates), 10 * _NEEDED**0.5)])  # the new block


class _Knowledge:
    """The covariance of what is unknown, and the variance at each candidate, as runs come and go."""

    def __init__(self, unknowns: np.ndarray) -> None:
        self.F, self.covariance, self.variance = unknowns, np.eye(unknowns.shape[1]), np.sum(unknowns**2, axis=1)
        self.log_determinant = 0.0

    def update(self, candidate: int, sign: int) -> None:
        direction = self.covariance @ self.F[candidate]
        gain = 1 + sign * float(self.F[candidate] @ direction)
        self.covariance -= sign * np.outer(direction, direction) / gain
        self.variance -= sign * (self.F @ direction) ** 2 / gain
        self.log_determinant += math.log(gain)

    def gain_in_place_of(self, run: int) -> np.ndarray:
        """The factor on the determinant, for each candidate."""
        shared = self.F @ (self.covariance @ self.F[run])
        return np.maximum((1 + self.variance) * (1 - shared[run]) + shared**2, 1e-12)


def _from_one_start(unknowns: Sequence[np.ndarray], count: int, rng: np.random.Generator) -> tuple[float, list[int]]:
    states, chosen = [_Knowledge(each) for each in unknowns], list[int]()
    for i in range(count):
        gain = np.sum([np.log1p(np.maximum(state.variance, 0)) for state in states], axis=0)
        chosen.append(int(rng.integers(len(gain)) if i < max(count // 2, 1) else gain.argmax()))
        for state in states:
            state.update(chosen[-1], 1)
    for _ in range(10):
        before = list(chosen)
        for i, run in enumerate(before):
            gain = np.sum([np.log(state.gain_in_place_of(run)) for state in states], axis=0)
            if gain.max() > 1e-4:
                chosen[i] = int(gain.round(6).argmax())
                for state in states:
                    state.update(chosen[i], 1)
                    state.update(run, -1)
        if chosen == before:
            break
    return round(sum(state.log_determinant for state in states), 4), chosen


def best_runs(
    questions: Sequence[Question], candidates: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """The runs that most raise the product of the responses' determinants, from several random starts."""
    if not count:
        return candidates[:0]
    suspects = [term for question in questions for term in question.model]
    unknowns = [question.unknowns(candidates, suspects) for question in questions]
    starts = int(np.clip(2e7 // (count * sum(each.size for each in unknowns)), 3, 20))
    return candidates[max((_from_one_start(unknowns, count, rng) for _ in range(starts)), key=lambda each: each[0])[1]]
