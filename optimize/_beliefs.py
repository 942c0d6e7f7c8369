"""What the runs so far say of one quantity at settings that have not been run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from doe import Factor, GaussianProcess

from ._improvement import shortfall

WIDE, SKEWED = 3.0, 4.0  # a ratio of values, or of the two tails' lengths, at which a log scale is tried
EVIDENCE = 2.0  # in log probability, that a log scale must gain
ROUNDING = 1e-9  # of the values: what is less is rounding error
CERTAIN = 1e4  # standard deviations


@dataclass(frozen=True)
class Scale:
    """The logarithm of the distance from `origin`, for values on its `side` (1 or -1). Side 0 is the plain scale."""

    side: int = 0
    origin: float = 0.0

    def to(self, y: ArrayLike) -> np.ndarray:
        y = np.asarray(y, float)
        return self.side * np.log(np.maximum(self.side * (y - self.origin), 1e-300)) if self.side else y

    def back(self, z: np.ndarray) -> np.ndarray:
        return self.origin + self.side * np.exp(np.minimum(self.side * z, 700)) if self.side else z

    def stretch(self, y: np.ndarray) -> np.ndarray:
        """dy/dz."""
        return np.maximum(self.side * (y - self.origin), 1e-300) if self.side else np.ones_like(y)


def _scales(y: np.ndarray) -> list[Scale]:
    """Those worth trying: the plain one, and a logarithm for values that span a wide range or have a long tail."""
    low, middle, high = np.quantile(y, [0, 0.5, 1])
    least, most = sorted([abs(low), abs(high)])
    if np.sign(low) == np.sign(high) and ROUNDING * abs(middle) < least < most / WIDE:
        return [Scale(), Scale(int(np.sign(low)))]
    if 0 < SKEWED * (middle - low) < high - middle:
        return [Scale(), Scale(1, low - (middle - low) / 2)]
    if 0 < SKEWED * (high - middle) < middle - low:
        return [Scale(), Scale(-1, high + (high - middle) / 2)]
    return [Scale()]


@dataclass(frozen=True)
class Belief:
    """A normal distribution on `scale` at each setting. Without a process, it is the factor `name` times `sign`."""

    process: GaussianProcess | None
    scale: Scale = Scale()
    name: str = ""
    sign: int = 1
    best: float = -np.inf
    ties: int = 1  # how many settings gave the best reading

    @classmethod
    def fit(cls, factors: Sequence[Factor], points: pd.DataFrame, y: np.ndarray) -> "Belief":
        """On the scale that predicts left-out runs best. Being surer than is of any use earns nothing."""
        fine = 0.01 * (np.median(y) - y.min())

        def merit(belief: Belief) -> float:
            assert belief.process
            mean, sd = belief.process.left_out()
            misses = (belief.scale.to(y) - mean) / sd
            widths = np.hypot(sd * belief.scale.stretch(y), fine)
            return -np.sum(misses**2 / 2 + np.log(widths)) - EVIDENCE * abs(belief.scale.side)

        ties = len(points[y <= y.min() + ROUNDING * (np.median(y) - y.min())].drop_duplicates())
        beliefs = [
            cls(GaussianProcess(factors, points, scale.to(y), quick=True), scale, best=y.min(), ties=ties)
            for scale in _scales(y)
        ]
        return max(beliefs, key=merit) if len(beliefs) > 1 else beliefs[0]

    def predict(self, points: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        if self.process:
            return self.process.predict(points)
        return self.sign * points[self.name].to_numpy(float), np.zeros(len(points))

    def median(self, points: pd.DataFrame) -> np.ndarray:
        return np.maximum(self.scale.back(self.predict(points)[0]), self.best if self.ties > 2 else -np.inf)

    def room(self, points: pd.DataFrame, bound: ArrayLike, strict: bool = False) -> np.ndarray:
        """By how many standard deviations the value lies below the bound.

        A forecast of a wide miss is discounted, so that it never weighs as much as a factor's own, which is certain.
        """
        mean, sd = self.predict(points)
        gap = self.scale.to(bound) - mean
        holds = gap > 0 if strict else gap >= 0
        if not self.process:
            return np.where(holds, CERTAIN, -CERTAIN * (1 + np.abs(gap) / (np.abs(mean) + np.abs(bound) + 1e-300)))
        room = np.divide(gap, np.maximum(sd, np.abs(gap) / CERTAIN), out=CERTAIN * (2.0 * holds - 1), where=sd > 0)
        return np.where(room < 0, 5 * np.arcsinh(room / 5), room)

    def shortfall(self, points: pd.DataFrame, edges: np.ndarray) -> np.ndarray:
        """How far below each of the rising `edges` the value is expected to lie, in its own unit.

        Between two edges the scale is taken as straight, and below the first as its tangent. So the long tail of a
        log scale promises nothing that is far beyond the runs. A best reading that several settings share may
        be a cap, such as that on a service life: what lies beyond it counts for less, the more of them there are.
        """
        z, (mean, sd) = self.scale.to(edges), self.predict(points)
        below = shortfall(z, mean, sd)
        if self.ties > 2:
            below -= (1 - (2 / self.ties) ** 3) * shortfall(np.minimum(z, self.scale.to(self.best)), mean, sd)
        if not self.scale.side:
            return below
        slopes = np.append(self.scale.stretch(edges[:1]), np.diff(edges) / np.maximum(np.diff(z), 1e-12))
        return np.asarray(np.cumsum(np.diff(below, axis=0, prepend=0) * slopes[:, None], axis=0))

    def expecting(self, points: pd.DataFrame) -> "Belief":
        return replace(self, process=self.process.expecting(points)) if self.process and len(points) else self
