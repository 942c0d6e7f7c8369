"""Wear-out: life laws, counted cycles, accumulated damage, and the spread of lives in a population."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from ._arrays import least, many
from .handbook import BOLTZMANN

__all__ = [
    "Weibull", "b_life", "coffin_manson", "count_cycles", "fan_life", "fit_weibull", "life_linear_voltage",
    "life_ten_kelvin", "miner", "monte_carlo", "renewals", "scheuermann", "unreliability", "weibull_through",
]  # fmt: skip

MAX_SAMPLES = 2_000_000


def life_linear_voltage(T_hot: Any, stress: Any, L_B: Any, T_M: Any = 85.0, B: Any = 12.0) -> Any:
    """An electrolytic's life in hours, by Calleja et al. (2012), equations 1 to 3.

    T_hot is the hot spot (°C) and `stress` applied over rated voltage. L_B is the life at the rated hot
    spot T_M, and life doubles for every B kelvin below it. The paper does not state B; 12 is an assumption.
    """
    return L_B * (4.3 - 3.3 * stress) * 2.0 ** ((T_M - T_hot) / B)


def life_ten_kelvin(T_hot: Any, stress: Any, L_0: Any, T_0: Any, n: Any = 3.0, B: Any = 10.0) -> Any:
    """A capacitor's life in hours, by Chen et al. (2021), equation 5, which gives n = 3 for electrolytics."""
    return L_0 * 2.0 ** ((T_0 - T_hot) / B) * stress**-n


def coffin_manson(delta_T: Any, alpha: Any, m: Any) -> Any:
    """Cycles to failure at a temperature range delta_T (K), by Chen et al. (2021), equation 3."""
    return alpha * delta_T**-m


def scheuermann(delta_T: Any, T_mean: Any, t_on: Any, diode: bool = False, aspect_ratio: float = 0.31) -> Any:
    """A die's power cycles to failure, by the SKiM63 model of Scheuermann, Schmidt and Newman (PEMD 2014).

    delta_T is the junction's swing (K), T_mean the middle of it (°C) and t_on the heating time (s). The bond
    wires' height over length was tested from 0.19 to 0.42; its default is an assumption.
    """
    swing = 3.4368e14 * delta_T**-4.923 * aspect_ratio ** (1.942 - 9.012e-3 * delta_T)
    heating = (1.434 + t_on**-1.208) / (1.434 + 1)
    arrhenius = math.e ** (0.06606 / BOLTZMANN / (T_mean + 273.15))
    return swing * heating * arrhenius * (0.6204 if diode else 1.0)


def within_scheuermanns_tests(delta_T: Any, T_mean: Any, t_on: Any) -> Any:
    """The range of swings is an assumption: the narrower of the two that are quoted for the model."""
    return (delta_T >= 64) & (delta_T <= 113) & (T_mean >= 32.5) & (T_mean <= 122) & (t_on >= 0.07) & (t_on <= 63)


def fan_life(T_air: Any, L10: Any = 60e3, T_rated: Any = 60.0, doubling: Any = 15.0) -> Any:
    """Hours until a tenth of fans have failed, in air at T_air (°C).

    L10 holds at T_rated, and doubles for every `doubling` kelvin below it. The defaults are what Sanyo Denki
    states for its 9RA ball-bearing fans.
    """
    return L10 * 2.0 ** ((T_rated - T_air) / doubling)


def count_cycles(series: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Rainflow counting by ASTM E1049: the ranges, and for each 1 or 0.5 cycles."""
    values = np.asarray(series, float)
    values = values[np.diff(values, prepend=np.nan) != 0]
    rising = np.diff(values) > 0
    if len(values) > 2:  # the library is pure Python, so it gets the reversals only
        values = values[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
    closed = [np.empty(0)]
    while len(values) > 1000:  # a range inside both its neighbours is a whole cycle, whatever comes before or after
        sizes = np.abs(np.diff(values))
        inner = 1 + np.flatnonzero((sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] <= sizes[2:]))
        if len(inner) < len(values) / 50:
            break
        closed.append(sizes[inner])
        values = np.delete(values, np.append(inner, inner + 1))
    rest = [(size, count) for size, _, count, _, _ in rainflow.extract_cycles(values.tolist())]
    ranges, counts = np.array([(np.ptp(values), 0.5)] if len(values) == 2 else rest).reshape(-1, 2).T
    whole = np.concatenate(closed)
    return np.append(whole, ranges), np.append(np.ones(len(whole)), counts)


def miner(series: ArrayLike, alpha: float, m: float) -> float:
    """The share of its life that a temperature history takes from a part: rainflow, Coffin-Manson and Miner."""
    ranges, counts = count_cycles(series)
    return float(np.sum(counts * ranges**m) / alpha)


@lru_cache(maxsize=1)
def _normals(seed: int, rows: int, samples: int) -> np.ndarray:
    return np.random.default_rng(seed).standard_normal((rows, samples))


def monte_carlo(
    law: Callable[..., Any], nominal: Mapping[str, float], sigma: float, samples: int, seed: int = 0
) -> np.ndarray:
    """law(**values) for `samples` parts. Each value is normal about its nominal, with relative deviation sigma."""
    if not 1 <= samples <= MAX_SAMPLES:
        raise ValueError(f"{samples:,} Monte Carlo samples are outside the limits: 1 to {MAX_SAMPLES:,}.")
    draws = zip(nominal.items(), _normals(seed, len(nominal), samples), strict=True)
    return np.asarray(law(**{name: value * np.maximum(1 + sigma * z, 0.01) for (name, value), z in draws}))


class Weibull(NamedTuple):
    """F(t) = 1 - exp(-(t / scale) ** shape). The shape is β and the scale η."""

    shape: float
    scale: float


def weibull_through(life: Any, failed: Any, shape: float, quantity: Any = 1) -> Weibull:
    """The first failure among `quantity` like parts, of which the share `failed` has failed by `life`."""
    return Weibull(shape, life / (-quantity * np.log1p(-failed)) ** (1 / shape))


def renewals(part: Weibull, t: Any) -> Any:
    """How often a part is expected to be replaced by time t, if each failed one is replaced by a new one.

    It is the larger of the first failure's probability and the renewal function's asymptote, which is within
    0.1 of a replacement for shapes from 1 to 5.
    """
    first, second = math.gamma(1 + 1 / part.shape), math.gamma(1 + 2 / part.shape)
    asymptote = t / (part.scale * first) + second / (2 * first**2) - 1
    return np.maximum(-np.expm1(-((t / part.scale) ** part.shape)), asymptote)


def fit_weibull(lives: ArrayLike) -> Weibull:
    """The maximum-likelihood fit. It is a Newton iteration of its own: scipy's takes far longer than a whole run."""
    values = np.asarray(lives, float)
    if values.size < 2 or not (np.isfinite(values).all() and 0 < values.min() < values.max()):
        raise ValueError("a Weibull fit needs positive, finite lives that are not all equal")
    longest = values.max()
    logs = np.log(values / longest)
    mean, shape = logs.mean(), math.pi / math.sqrt(6) / logs.std()
    for _ in range(100):
        weights = np.exp(shape * logs)
        total, weighted = weights.sum(), weights * logs
        first, second = weighted.sum() / total, (weighted * logs).sum() / total
        change = (first - mean - 1 / shape) / (second - first**2 + 1 / shape**2)
        if abs(change) < 1e-9 * shape:
            break
        shape = max(shape - change, shape / 2)
    return Weibull(float(shape), float(longest * (total / values.size) ** (1 / shape)))


def unreliability(parts: Iterable[Weibull], t: ArrayLike) -> Any:
    """The probability that at least one of the parts has failed by time t."""
    with np.errstate(over="ignore"):
        return -np.expm1(-sum((np.asarray(t, float) / part.scale) ** part.shape for part in parts))


def b_life(parts: Iterable[Weibull], fraction: float) -> Any:
    """The time by which this fraction of such series systems has failed: 0.1 gives B10. The scales may be arrays."""
    parts, hazard = list(parts), -math.log1p(-fraction)
    exp, log, anywhere = (
        (np.exp, np.log, np.any) if many(*(scale for _, scale in parts)) else (math.exp, math.log, bool)
    )
    logs = [(shape, log(scale)) for shape, scale in parts]
    log_t = least(*(log_scale + math.log(hazard) / shape for shape, log_scale in logs))
    for _ in range(100):  # Newton from above, on the logarithm of the summed hazards, which is convex
        total = slope = 0.0
        for shape, log_scale in logs:
            each = exp(shape * (log_t - log_scale))
            total, slope = total + each, slope + each * shape
        change = log(total / hazard) * total / slope
        if not anywhere(moves := change >= 1e-13):
            break
        log_t = log_t - change * moves
    return exp(log_t)
