"""Which few effects explain a response, where partial aliases spoil the estimate of each one alone.

Each set of effects gets its posterior probability, in the manner of Box and Meyer. An effect in the set is normal
with a standard deviation of some multiple of the noise's, and the noise has the usual flat prior on its logarithm.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from .terms import Term, is_square

# Assumptions: the odds of a main effect; and of an interaction, or a square, by how many of its factors have one.
_MAIN_ODDS, _PAIR_ODDS, _SQUARE_ODDS = 0.33, (0.002, 0.02, 0.33), (0.05, 0.33)
_SIZES = np.array([0.5, 1.5, 5, 15, 100])  # of an effect, in units of the noise
_CHANCES = np.array([0.2, 0.45, 0.33, 0.02, 1e-5])  # of each size
_KEPT, _MOST_EFFECTS = 25, 24


def _log_odds(term: Term, mains: Collection[int]) -> float:
    if len(term) == 1:
        return math.log(_MAIN_ODDS)
    return math.log((_SQUARE_ODDS if is_square(term) else _PAIR_ODDS)[sum(i in mains for i in set(term))])


def _log_prior(terms: Collection[Term]) -> float:
    mains = {term[0] for term in terms if len(term) == 1}
    return sum(_log_odds(term, mains) for term in terms)


def _evidence_with_each(gram: np.ndarray, scores: np.ndarray, chosen: list[int], df: int) -> np.ndarray:
    """The log marginal likelihood of the chosen columns with each further one, for a response of length 1."""
    ridge = _SIZES[:, None] ** -2.0
    inner = gram[np.ix_(chosen, chosen)] + ridge[:, :, None] * np.eye(len(chosen))
    inverse = np.linalg.inv(inner)
    fit = inverse @ scores[chosen]
    spread = np.maximum(gram.diagonal() - np.sum(inverse @ gram[chosen] * gram[chosen], axis=1), 0) + ridge
    left = 1 - (fit @ scores[chosen])[:, None] - (scores - fit @ gram[chosen]) ** 2 / spread
    volume = np.linalg.slogdet(inner)[1][:, None] + np.log(spread) - (len(chosen) + 1) * np.log(ridge)
    each = -volume / 2 - df / 2 * np.log(np.maximum(left, 1e-12))
    return np.asarray(np.logaddexp.reduce(each + np.log(_CHANCES)[:, None], axis=0))


def likely_sets(X: np.ndarray, y: np.ndarray, owners: Sequence[Term], df: int, odds: float) -> list[set[Term]]:
    """The likeliest set of terms, then those that are within `odds` of it, by a beam search.

    The mean and the blocks are already taken out of X and y, which leaves `df` degrees of freedom.
    """
    gram, scores = X.T @ X, X.T @ y / np.linalg.norm(y)
    found, beam = {frozenset[int](): 0.0}, [frozenset[int]()]
    for _ in range(min(df - 1, _MOST_EFFECTS, len(owners))):
        grown = {}
        for chosen in beam:
            evidence = _evidence_with_each(gram, scores, sorted(chosen), df)
            mains = {owners[j][0] for j in chosen if len(owners[j]) == 1}
            promise = evidence + [_log_odds(term, mains) for term in owners]
            for j in (int(j) for j in np.argsort(-promise, kind="stable")[:_KEPT] if j not in chosen):
                if (larger := chosen | {j}) not in grown:
                    grown[larger] = evidence[j] + _log_prior({owners[each] for each in larger})
        beam = sorted(grown, key=lambda each: -grown[each])[:_KEPT]
        found |= grown
        if not beam or grown[beam[0]] < max(found.values()) - 12:
            break
    least = max(found.values()) - math.log(odds)
    likely = sorted((each for each in found if found[each] >= least), key=lambda each: -found[each])
    return [{owners[j] for j in each} for each in likely]
