"""What a run at a setting is worth: the hypervolume it should add, times the chance that it is feasible."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import moocore
import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from doe import GaussianProcess

from ._beliefs import Belief
from ._constraints import Constraint
from ._improvement import Improvement
from ._space import Space

MARGIN = 0.15  # of the front's span: how far beyond its worst values hypervolume is measured from
HAIR = 0.02  # of the front's span
SHUN = 20  # off the log of a run's worth among failed runs, where a trend that nothing checks promises most
WIDELY = 4  # one run in so many is measured from beyond the worst of all runs, so that a short front can grow


def _corner(front: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Where hypervolume is measured from. A front of few points takes its span from the `spread` of all the runs.

    A run that leads by a hair in one objective, and is far behind in another, does not push the corner out.
    """
    if len(front) > 1:
        scaled = (front - front.min(axis=0)) / np.maximum(np.ptp(front, axis=0), 1e-300)
        front = front[moocore.is_nondominated(scaled + HAIR * scaled.sum(axis=1, keepdims=True))]
    margin = np.maximum(MARGIN * np.ptp(front, axis=0), spread / len(front) ** 2)
    return np.asarray(front.max(axis=0) + np.where(margin > 0, margin, np.maximum(np.abs(front[0]), 1e-9)))


class _Limit(NamedTuple):
    """The quantity must lie below `bound`: a number, or `sign` times a factor."""

    belief: Belief
    bound: float | str
    sign: int
    strict: bool

    def room(self, points: pd.DataFrame) -> np.ndarray:
        bound = points[self.bound].to_numpy(float) if isinstance(self.bound, str) else self.bound
        return self.belief.room(points, self.sign * bound, self.strict)


class Acquisition:
    """Fitted to `runs`, whose responses are empty where the `status` is not "ok". With none, it knows only the limits
    on the factors. `leaders` numbers the runs on the front, counting on through those that are expected.
    """

    def __init__(
        self, space: Space, runs: pd.DataFrame, signs: Mapping[str, int], constraints: Sequence[Constraint]
    ) -> None:
        self._space, self._points, self._runs = space, space.described(runs), runs
        points, ok = self._points, (runs["status"] == "ok").to_numpy(bool)
        self._beliefs: dict[tuple[str, int, str | None], Belief | None] = {}
        self._objectives = [
            belief for name, sign in signs.items() if len(runs) and (belief := self._belief(name, sign))
        ]
        self._limits = [limit for each in constraints if (limit := self._limit(each))]
        self._failure = None if ok.all() else GaussianProcess(space.inputs, points, np.where(ok, -1.0, 1.0), quick=True)
        self._losses, self._feasible = np.empty((0, len(self._objectives))), np.empty(0, bool)
        if len(runs):
            missed = np.any([each.excess(runs).to_numpy(float) > 0 for each in constraints], axis=0)
            self._add(points, ok & ~missed)
            self._span, self._worst = np.ptp(self._losses[ok], axis=0), self._losses[ok].max(axis=0)
            self._learn(points[~ok])
        self._measure()

    def _belief(self, name: str, sign: int, less: str | None = None) -> Belief | None:
        """Of `sign` times a response or a factor, or times the difference of two responses."""
        if name in self._points:
            return Belief(None, name=name, sign=sign)
        if (name, sign, less) not in self._beliefs:
            y = sign * (self._runs[name] - (self._runs[less] if less else 0)).to_numpy(float)
            read = np.isfinite(y)
            fitted = Belief.fit(self._space.inputs, self._points[read], y[read]) if read.sum() >= 3 else None
            self._beliefs[name, sign, less] = fitted
        return self._beliefs[name, sign, less]

    def _limit(self, constraint: Constraint) -> _Limit | None:
        name, bound, sign = constraint.name, constraint.bound, 1 if constraint.operator[0] == "<" else -1
        if isinstance(bound, str) and bound not in self._points:
            if name not in self._points:
                belief = self._belief(name, sign, bound)
                return _Limit(belief, 0.0, sign, "=" not in constraint.operator) if belief else None
            name, bound, sign = bound, name, -sign
        belief = self._belief(name, sign)
        return _Limit(belief, bound, sign, "=" not in constraint.operator) if belief else None

    def _add(self, points: pd.DataFrame, ok: np.ndarray) -> None:
        """Runs count by what the processes make of them, so that one lucky reading does not set the bar."""
        losses = np.reshape([each.median(points) for each in self._objectives], (-1, len(points))).T
        for limit in self._limits:
            ok = ok & (limit.room(points) >= 0)
        self._losses, self._feasible = np.vstack([self._losses, losses]), np.append(self._feasible, ok)

    def _learn(self, points: pd.DataFrame) -> None:
        self._objectives = [each.expecting(points) for each in self._objectives]
        self._limits = [each._replace(belief=each.belief.expecting(points)) for each in self._limits]

    def _measure(self) -> None:
        self._improvement, self.leaders = None, np.flatnonzero(self._feasible)
        if len(self.leaders) and self._objectives:
            losses = self._losses[self.leaders]
            leads = (
                moocore.is_nondominated(losses) if losses.shape[1] > 1 else np.arange(len(losses)) == losses.argmin()
            )
            front, self.leaders = losses[leads], self.leaders[leads]
            corner = _corner(front, self._span)
            if len(self._losses) % WIDELY == 0:
                corner = np.maximum(corner, self._worst + MARGIN * self._span)
            self._improvement = Improvement(front, corner)

    def expect(self, settings: pd.DataFrame) -> None:
        """Take these runs as made, and as having turned out as predicted. That keeps the next ones away."""
        if len(settings) and len(self._runs):
            points = self._space.described(settings)
            self._add(points, self._failure.predict(points)[0] < 0 if self._failure else np.ones(len(points), bool))
            self._learn(points)
            self._measure()

    def worth(self, settings: pd.DataFrame) -> np.ndarray:
        """Its logarithm. While no run is feasible, only the chance counts."""
        points, worth = self._space.described(settings), np.zeros(len(settings))
        for limit in self._limits:
            worth += log_ndtr(limit.room(points))
        if self._failure:
            mean, sd = self._failure.predict(points)
            worth += log_ndtr(-mean / np.maximum(sd, 1e-3)).clip(-SHUN) - SHUN * mean.clip(0, 1)
        if self._improvement:
            pairs = zip(self._objectives, self._improvement.edges, strict=True)
            gain = self._improvement.expected([belief.shortfall(points, edges) for belief, edges in pairs])
            worth += np.log(np.maximum(gain, 1e-300))
        return worth
