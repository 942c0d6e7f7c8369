"""Ask optuna for points that have not been run.

optuna's cost for a trial grows with its study's length. So a new study often starts from the best
trials so far, which keeps that cost flat. The same step starts the search from a design's runs.
"""

import math
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

import numpy as np
import optuna
from numpy.typing import ArrayLike
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from optuna.samplers import nsgaii

from doe import Factor

from ._front import ranks_of
from ._guide import Describe, Guide
from ._neighbours import Neighbours
from ._result import Point, Scored

POPULATION, TRIALS_PER_STUDY = 40, 160  # a larger generation has the same few parents, with more offspring each
# This share of a generation comes from neighbours on the front, or from the guide where points can be described.
BESIDE, GUIDED = 5 / 8, 3 / 4
# Best designs often lie on a limit. optuna draws from a slightly wider range, and the excess maps onto the limit.
REACH = 1.1


@contextmanager
def _quiet() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def _sampler(name: str, seed: int) -> optuna.samplers.BaseSampler:
    if name == "tpe":
        return optuna.samplers.TPESampler(seed=seed)
    if name == "random":
        return optuna.samplers.RandomSampler(seed)
    genetic = optuna.samplers.NSGAIISampler if name == "nsga2" else optuna.samplers.NSGAIIISampler
    return genetic(
        population_size=POPULATION,
        crossover=nsgaii.SBXCrossover(eta=2),
        mutation=nsgaii.PolynomialMutation(eta=5),
        seed=seed,
    )


def _elite(pool: Sequence[Scored]) -> list[Scored]:
    """NSGA-II's order: feasible first, then by rank, then the least crowded."""
    order = [(each.violation, 0.0, 0.0) for each in pool]
    good = [i for i, each in enumerate(pool) if not each.violation]
    if good:
        values = np.array([pool[i].losses for i in good])
        ranks = ranks_of(values)
        room = np.zeros(len(good))
        for rank in np.unique(ranks)[:POPULATION]:
            members = np.flatnonzero(ranks == rank)
            for column in values[members].T:
                by_value = column.argsort(kind="stable")
                gaps = np.concatenate([[-np.inf], column[by_value], [np.inf]])
                room[members[by_value]] += (gaps[2:] - gaps[:-2]) / (np.ptp(column) or 1)
        for i, rank, space in zip(good, ranks, room, strict=True):
            order[i] = 0.0, rank, -space
    return [pool[i] for i in sorted(range(len(pool)), key=order.__getitem__)[:POPULATION]]


class _Position(FloatDistribution):
    def __deepcopy__(self, memo: dict[int, object]) -> "_Position":
        """It never changes, and optuna spends a sixth of its time copying distributions."""
        return self


class _Gene:
    """How one factor looks to optuna: a choice among few or unordered values, or else a position from -1 to 1."""

    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        self.values = tuple(factor.levels) or (
            tuple(range(int(factor.low), int(factor.high) + 1)) if factor.size <= 6 else ()
        )
        self.index = {value: i for i, value in enumerate(self.values)}
        self.is_choice = factor.size <= 6 or not factor.numeric
        self.distribution: BaseDistribution = (
            CategoricalDistribution(range(len(self.values))) if self.is_choice else _Position(-REACH, REACH)
        )

    def values_at(self, genes: np.ndarray) -> list[Hashable]:
        if self.is_choice:
            return [self.values[int(gene)] for gene in genes]
        return list(self.factor.at(np.minimum(np.maximum(genes, -1), 1)).tolist())

    def gene(self, value: Any) -> float:
        f = self.factor
        if self.values:
            return self.index[value] if self.is_choice else 2 * self.index[value] / (len(self.values) - 1) - 1
        return (
            2 * (math.log(value / f.low) / math.log(f.high / f.low) if f.log else (value - f.low) / (f.high - f.low))
            - 1
        )


class Proposer:
    def __init__(
        self,
        factors: Sequence[Factor],
        objectives: int,
        sampler: str,
        seed: int,
        known: Sequence[Scored],
        describe: Describe | None,
        size: int,
    ) -> None:
        self._genes = {f"x{i}": _Gene(factor) for i, factor in enumerate(factors)}
        self._space = {name: gene.distribution for name, gene in self._genes.items()}
        self._objectives, self._sampler, self._rng = objectives, sampler, np.random.default_rng(seed)
        self._pool, self._seen = list[Scored](), {each.point for each in known}
        self._generation, self._size = 0, size
        self._asked: list[optuna.Trial] = []
        self._guide = Guide(factors, describe, self._rng) if describe and sampler != "random" else None
        choices = [gene.is_choice for gene in self._genes.values()]
        is_bred = sampler.startswith("nsga") and not all(choices)
        self._neighbours = Neighbours(choices, objectives, self._rng) if is_bred else None
        self._learn(known)

    def _fixed(self, point: Point) -> optuna.Trial:
        self._study.enqueue_trial(dict(zip(self._genes, self._genes_of(point), strict=True)))
        trial, sampler = self._study.ask(self._space), self._study.sampler
        if isinstance(sampler, optuna.samplers.BaseGASampler):  # else a trial that it did not sample has no offspring
            sampler.get_trial_generation(self._study, self._study.get_trials(deepcopy=False)[-1])
        return trial

    def _report(self, trial: optuna.Trial, scored: Scored) -> None:
        trial.set_constraint("violation", scored.violation)
        self._study.tell(trial, scored.losses)

    def _restart(self) -> None:
        sampler = _sampler(self._sampler, int(self._rng.integers(2**31)))
        self._study = optuna.create_study(
            directions=["minimize"] * self._objectives, sampler=sampler, study_name="search"
        )
        self._pool = _elite(self._pool)
        for scored in self._pool:
            self._report(self._fixed(scored.point), scored)

    def _unseen_near(self, point: Point) -> Point | None:
        """Redraw one factor at a time until the point is new."""
        values, factors = list(point), [gene.factor for gene in self._genes.values()]
        for _ in range(100_000):
            i = int(self._rng.integers(len(values)))
            values[i] = factors[i].sample(self._rng.random(1)).tolist()[0]
            if tuple(values) not in self._seen:
                return tuple(values)
        return None

    def _genes_of(self, point: Point) -> list[float]:
        return [gene.gene(value) for gene, value in zip(self._genes.values(), point, strict=True)]

    def _points_at(self, rows: ArrayLike) -> list[Point]:
        columns = np.reshape(rows, (-1, len(self._genes))).T
        values = [gene.values_at(column) for gene, column in zip(self._genes.values(), columns, strict=True)]
        return list(zip(*values, strict=True))

    def _own_points(self) -> list[Point]:
        """Those that optuna does not breed. It learns of them when its next study starts."""
        if self._guide:
            return self._guide.propose(int(GUIDED * self._size), self._seen)
        rows = self._neighbours.propose(int(BESIDE * self._size)) if self._neighbours else np.empty(0)
        return [point for point in dict.fromkeys(self._points_at(rows)) if point not in self._seen]

    def _bred(self, count: int) -> list[Point]:
        """Fewer if no new point can be found."""
        points, self._asked = [], []
        trials = [self._study.ask(self._space) for _ in range(count)]
        bred = self._points_at([itemgetter(*self._genes)(trial.params) for trial in trials])
        for trial, point in zip(trials, bred, strict=True):
            if point in self._seen:
                self._study.tell(trial, state=optuna.trial.TrialState.FAIL)
                if (other := self._unseen_near(point)) is None:
                    break
                point, trial = other, self._fixed(other)
            self._seen.add(point)
            self._asked.append(trial)
            points.append(point)
        return points

    def ask(self, most: int) -> list[Point]:
        """The next generation, or its first `most` points; fewer if no new point can be found."""
        points = self._own_points()[:most]
        self._seen.update(points)
        wanted = min(most, self._size) - len(points)
        with _quiet():
            if self._generation % max(TRIALS_PER_STUDY // self._size, 1) == 0:
                self._restart()
            self._generation += 1
            points += self._bred(min(wanted, TRIALS_PER_STUDY))
            for made in range(TRIALS_PER_STUDY, wanted, TRIALS_PER_STUDY):  # a large generation takes several studies
                self._restart()
                points += self._bred(min(wanted - made, TRIALS_PER_STUDY))
        return points

    def _learn(self, results: Sequence[Scored]) -> None:
        self._pool += results
        if self._guide:
            self._guide.tell(results)
        elif self._neighbours:
            self._neighbours.tell(results, [self._genes_of(each.point) for each in results])

    def tell(self, results: Sequence[Scored]) -> None:
        with _quiet():
            for trial, scored in zip(self._asked, results[len(results) - len(self._asked) :], strict=True):
                self._report(trial, scored)
        self._learn(results)
