"""What the runs so far show of one response: the effects that matter, and what else each of them could be."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .subsets import likely_sets
from .terms import Term, Terms, basis, in_order, is_square, rank, without

_SAME = 0.999  # the correlation of two columns that cannot be told apart
_FEW = 4  # an alias chain this short is parted whole, and a longer one by which factors have an effect
_MOST_UNPROVEN, _MOST_CONTENDERS = 5, 6


class Measured(NamedTuple):
    """A response's readings, their coded runs, and a column for each block."""

    name: str
    y: np.ndarray
    rows: np.ndarray
    blocks: np.ndarray


@dataclass(frozen=True)
class Effects:
    """`sizes` are the active terms' coefficients over the noise. `rivals` are the aliases that must be parted from
    them, and `remote` the unlikely ones: interactions of factors that show no effect."""

    measured: Measured
    sizes: dict[Term, float]
    unproven: list[Term]  # large, but not significant
    rivals: dict[Term, list[Term]]
    remote: dict[Term, list[Term]]
    is_curved: bool | None  # None if the runs cannot tell

    @property
    def model(self) -> list[Term]:
        """The active terms and their rivals. Squares are left to the axial runs."""
        every = [*self.sizes, *(term for terms in self.rivals.values() for term in terms)]
        return in_order(term for term in every if not is_square(term))

    @property
    def factors(self) -> list[int]:
        """Those of the active terms, the strongest first."""
        return list(dict.fromkeys(i for term in sorted(self.sizes, key=lambda term: -self.sizes[term]) for i in term))


def _t(alpha: float, df: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(df, 1 - alpha / 2))


def _lenth(sizes: np.ndarray) -> float:
    """Lenth's pseudo standard error."""
    return 1.5 * float(np.median(sizes[sizes <= 3.75 * np.median(sizes)]))


def _by_contrasts(unit: np.ndarray, y: np.ndarray, df: int, alpha: float) -> tuple[np.ndarray, float]:
    """Which orthonormal contrasts are significant, and the noise. Lenth's method serves where residuals are few."""
    sizes, spare = np.abs(unit.T @ y), df - unit.shape[1]
    tests = [(float(np.linalg.norm(without(y, unit))) / spare**0.5, float(spare))] if spare > 0 else []
    if spare < 4 and len(sizes) >= 3:
        tests.append((_lenth(sizes), len(sizes) / 3))
    margin, noise = min(((noise * _t(alpha, df), noise) for noise, df in tests), default=(np.inf, np.inf))
    return sizes > max(margin, 1e-7), noise


def _largest(sizes: np.ndarray, owners: list[Term]) -> list[Term]:
    order = np.argsort(-sizes, kind="stable")[:_MOST_UNPROVEN]
    return [owners[j] for j in order if sizes[j] > max(sizes.max() / 3, 1e-7)]


def _is_curved(terms: Terms, measured: Measured, active: list[Term], alpha: float) -> bool | None:
    """An F test of the squares, beside the active terms and, if there is room, all main effects."""
    from scipy.special import fdtrc

    _, y, rows, blocks = measured
    for others in ([*terms.mains, *active], active):
        flat = np.hstack([blocks, terms.columns(rows, (term for term in others if not is_square(term)))])
        bends = without(terms.columns(rows, terms.squares), flat)
        if not bends.size or np.linalg.norm(bends, axis=0).max() < 0.3:  # settings a little off are no third level
            return None
        bends, left = basis(bends), without(y, flat)
        if (df := len(y) - rank(flat) - bends.shape[1]) > 0:
            error = max(float(np.sum(without(left, bends) ** 2)), 1e-14 * float(y @ y))
            return bool(fdtrc(bends.shape[1], df, np.mean((bends.T @ left) ** 2) * df / error) < alpha)
    return None


class _Screen:
    """The columns of all terms that the runs vary, without the mean, the blocks and the centre points' offset."""

    def __init__(self, terms: Terms, measured: Measured) -> None:
        _, y, rows, known = measured
        squares = terms.columns(rows, terms.squares)
        bends = int(np.sum(np.linalg.svd(without(squares, known), compute_uv=False) > 0.3))
        if bends == 1:
            known = np.column_stack([known, squares.sum(axis=1)])
        tried = [*terms.mains, *terms.pairs, *(terms.squares if bends > 1 else ())]
        X = without(terms.columns(rows, tried), known)
        varies = np.linalg.norm(X, axis=0) > 1e-6
        self.owners = [term for term, kept in zip(terms.owners(tried), varies, strict=True) if kept]
        self.X, self.df = X[:, varies], len(y) - rank(known)
        self.y = without(y - y.mean(), known) / np.linalg.norm(y - y.mean())
        self.unit = self.X / np.linalg.norm(self.X, axis=0)
        self.correlation = np.abs(self.unit.T @ self.unit)

    def places(self, terms: list[Term]) -> list[int]:
        return [j for j, term in enumerate(self.owners) if term in terms]

    def correlated(self, term: Term, least: float) -> list[Term]:
        found = np.flatnonzero((self.correlation[self.places([term])] > least).any(axis=0))
        return in_order(self.owners[j] for j in found if self.owners[j] != term)

    def judge(self, alpha: float) -> tuple[list[Term], list[Term], list[set[Term]], float]:
        """The significant terms, the large but unproven ones, other sets of terms that fit as well, and the noise."""
        if not self.owners or np.linalg.norm(self.y) < 1e-7:
            return [], [], [], np.inf
        firsts = np.flatnonzero(~np.tril(self.correlation > _SAME, -1).any(axis=1))
        owners, unit = [self.owners[j] for j in firsts], self.unit[:, firsts]
        others: list[set[Term]] = []
        if np.allclose(unit.T @ unit, np.eye(len(firsts)), atol=1e-3):
            stands_out, noise = _by_contrasts(unit, self.y, self.df, alpha)
            active, spare = [owners[j] for j in np.flatnonzero(stands_out)], self.df - len(firsts)
        else:
            best, *others = likely_sets(self.X, self.y, self.owners, self.df, 1 / alpha)
            active, spare = in_order(best), self.df - rank(unit)
            fitted = self.X[:, self.places(active)]
            noise = float(np.linalg.norm(without(self.y, fitted))) / max(self.df - rank(fitted), 1) ** 0.5
        is_weak = spare < 2 and self.df < (9 if active else 12)  # too few small effects to show the noise
        large = _largest(np.abs(unit.T @ self.y), owners) if is_weak and not (others and active) else []
        if is_weak and len(active) < 3:  # a fuller set that fits about as well says more than the raw contrasts
            large = next((in_order(each) for each in others if len(each) >= 3), large)
        unproven = [term for term in in_order(large) if not {term, *self.correlated(term, 0.3)} & set(active)]
        return in_order(active), unproven, others, noise

    def sizes(self, active: list[Term], noise: float) -> dict[Term, float]:
        places = self.places(active)
        found = np.abs(np.linalg.lstsq(self.X[:, places], self.y)[0]) / max(noise, 1e-9)
        return {term: max(x for j, x in zip(places, found, strict=True) if self.owners[j] == term) for term in active}


def _contenders(screen: _Screen, active: list[Term], others: list[set[Term]]) -> dict[Term, list[Term]]:
    """For each active term, the partial aliases that take its place in a set which fits about as well."""
    found: dict[Term, list[Term]] = {term: [] for term in active}
    for other in others:
        for term in (term for term in active if term not in other):
            close = [each for each in screen.correlated(term, 0.2) if each in other and each not in active]
            if len({*close, *(each for terms in found.values() for each in terms)}) <= _MOST_CONTENDERS:
                found[term] += close
    return found


def find_effects(terms: Terms, measured: Measured, alpha: float) -> Effects:
    screen = _Screen(terms, measured)
    significant, unproven, others, noise = screen.judge(alpha)
    active = in_order([*significant, *unproven])
    mains = {term[0] for term in active if len(term) == 1}
    contenders = _contenders(screen, active, others)
    rivals, remote = dict[Term, list[Term]](), dict[Term, list[Term]]()
    for term in (term for term in active if not is_square(term)):
        chain = [each for each in screen.correlated(term, _SAME) if not is_square(each)]
        likely = [each for each in chain if len(each) == 1 or mains & set(each)]
        is_whole = not likely or (len(term) == 2 and len(chain) < _FEW)
        close = chain[: _FEW - 1] if is_whole else likely
        rivals[term] = in_order(each for each in (*close, *contenders[term]) if not is_square(each))
        remote[term] = [each for each in chain if each not in rivals[term]]
    sizes = screen.sizes(active, noise)
    for term in filter(is_square, active):
        sizes |= dict.fromkeys(filter(is_square, screen.correlated(term, _SAME)), sizes[term])
    return Effects(measured, sizes, unproven, rivals, remote, _is_curved(terms, measured, active, alpha))
