"""Wear-out: life laws, counted cycles, accumulated damage, and the spread of lives in a population."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from ._model.arrays import Values, plain
from ._model.parameters import unknown_name
from .handbook import BOLTZMANN

__all__ = [
    "Weibull", "arrhenius", "b_life", "coffin_manson", "count_cycles", "fan_life", "fit_weibull",
    "life_linear_voltage", "life_ten_kelvin", "miner", "monte_carlo", "renewals", "scheuermann", "semikron",
    "unreliability", "weibull_through",
]  # fmt: skip

MAX_SAMPLES = 2_000_000
# AN 21-001's A0, T0 (K), E (J), C and γ for each family of modules, and its factor for each chip's thickness
SEMIKRON_MODULES = {
    "baseplate": (2.9e9, 40, 4.5e-20, 1.0, -0.75),
    "no-baseplate": (2.9e9, 40, 4.5e-20, 0.38, -0.7),
    "sintered": (2.05e11, 38, 2.54e-20, 1.44, -1.21),
}
SEMIKRON_CHIPS = {"igbt": 1.0, "igbt-1700": 0.65, "diode": 0.65, "rectifier": 0.5, "sic": 0.33}


def life_linear_voltage(T_hot: Values, stress: Values, L_B: Values, T_M: Values = 85.0, B: Values = 12.0) -> Values:
    """An electrolytic's life in hours, by Calleja et al. (2012), equations 1 to 3.

        L = L_B · (4.3 − 3.3 stress) · 2^((T_M − T_hot) / B)

    T_hot is the hot spot (°C) and `stress` applied over rated voltage. L_B is the life (h) at the rated hot spot
    T_M (°C). The paper does not state B, the kelvin that double the life; 12 is an assumption.
    """
    return L_B * (4.3 - 3.3 * stress) * plain(np.exp2((T_M - T_hot) / B))


def life_ten_kelvin(
    T_hot: Values, stress: Values, L_0: Values, T_0: Values, n: Values = 3.0, B: Values = 10.0
) -> Values:
    """A capacitor's life in hours, by Chen et al. (2021), equation 5, which gives n = 3 for electrolytics.

        L = L_0 · stress^−n · 2^((T_0 − T_hot) / B)

    T_hot is the hot spot (°C) and `stress` applied over rated voltage. L_0 is the life (h) at the rated hot spot
    T_0 (°C), and B the kelvin that double it.
    """
    return L_0 * stress**-n * plain(np.exp2((T_0 - T_hot) / B))


def arrhenius(T: Values, T_0: Values, activation_energy: Values) -> Values:
    """The life at T over that at T_0, both in °C, for an activation energy in eV: exp(E/k · (1/T − 1/T_0))."""
    return plain(np.exp(activation_energy / BOLTZMANN * (1 / (T + 273.15) - 1 / (T_0 + 273.15))))


def coffin_manson(delta_T: Values, alpha: Values, m: Values) -> Values:
    """Cycles to failure, N = alpha · delta_T^−m, at a range of delta_T kelvin. Chen et al. (2021), equation 3."""
    return alpha * delta_T**-m


def scheuermann(
    delta_T: Values, T_mean: Values, t_on: Values, diode: bool = False, aspect_ratio: float = 0.31
) -> Values:
    """A die's power cycles to failure, by the SKiM63 model of Scheuermann, Schmidt and Newman (PEMD 2014).

        N = 3.4368e14 · ΔT^−4.923 · ar^(1.942 − 0.009012 ΔT) · (1.434 + t_on^−1.208) / 2.434 · exp(0.06606 eV / kT)

    A diode has 0.6204 of that. delta_T is the junction's swing (K), T_mean the middle of it (°C) and t_on the heating
    time (s). The bond wires' height over length, ar, was tested from 0.19 to 0.42; its default is an assumption.
    """
    log_swing = -4.923 * np.log(delta_T) + np.log(aspect_ratio) * (1.942 - 9.012e-3 * delta_T)
    heating = (1.434 + t_on**-1.208) / (1.434 + 1)
    log_arrhenius = 0.06606 / BOLTZMANN / (T_mean + 273.15)
    return 3.4368e14 * (0.6204 if diode else 1.0) * heating * plain(np.exp(log_swing + log_arrhenius))


def semikron(delta_T: Values, T_mean: Values, t_on: Values, module: str = "baseplate", chip: str = "igbt") -> Values:
    """Power cycles until 15 % have failed, by Wintrich, Semikron Danfoss AN 21-001, revision 02 (2024).

        N = A0 · (60/ΔT)^β · ΔT^−4.3 · exp(E/kT) · (C + t_on^γ) / (C + 2^γ) · k_chip        β = exp((T0 − ΔT) / 17)

    delta_T is the junction's swing (K), T_mean the middle of it (°C) and t_on the heating time (s). It was tested from
    30 to 120 K, 32 to 127 °C and 0.04 to 60 s. The `module` has soldered chips and a "baseplate" or "no-baseplate", or
    is "sintered". The `chip` is an "igbt" of up to 1200 V, an "igbt-1700", a "diode", a "rectifier" or "sic".
    """
    for what, name, known in (("module", module, SEMIKRON_MODULES), ("chip", chip, SEMIKRON_CHIPS)):
        if name not in known:
            raise unknown_name(what, name, known)
    (A0, T0, E, C, gamma), swing = SEMIKRON_MODULES[module], np.asarray(delta_T, float)
    log_arrhenius = E / 1.38e-23 / (np.asarray(T_mean) + 273.15)
    heating = (C + np.asarray(t_on, float) ** gamma) / (C + 2**gamma)
    with np.errstate(divide="ignore", over="ignore"):
        log_swing = np.log(swing)
        log_fatigue = (math.log(60) - log_swing) * np.exp((T0 - swing) / 17) - 4.3 * log_swing
        return plain(A0 * SEMIKRON_CHIPS[chip] * heating * np.exp(log_fatigue + log_arrhenius))


def fan_life(T_air: Values, L10: Values = 60e3, T_rated: Values = 60.0, doubling: Values = 15.0) -> Values:
    """Hours until a tenth of fans have failed, in air at T_air (°C).

        L = L10 · 2^((T_rated − T_air) / doubling)

    L10 (h) holds at T_rated (°C), and `doubling` is in K. The defaults are what Sanyo Denki states for its 9RA
    ball-bearing fans.
    """
    return L10 * plain(np.exp2((T_rated - T_air) / doubling))


def count_cycles(series: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Rainflow counting by ASTM E1049: the ranges, and for each 1 or 0.5 cycles."""
    values = np.asarray(series, float)
    values = values[np.diff(values, prepend=np.nan) != 0]
    rising = np.diff(values) > 0
    if len(values) > 2:  # the library is pure Python, so it gets the reversals only
        values = values[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
    closed = [np.empty(0)]
    while len(values) > 50:  # a range inside both its neighbours is a whole cycle, whatever comes before or after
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
    """The share of its life that a history of temperatures (°C) takes from a part, by Miner's rule.

    It is Σ count / N over the cycles of count_cycles, where N is coffin_manson(range, alpha, m).
    """
    ranges, counts = count_cycles(series)
    return float(np.sum(counts * ranges**m) / alpha)


@lru_cache(maxsize=2)
def _normals(seed: int, rows: int, samples: int) -> np.ndarray:
    return np.random.default_rng(seed).standard_normal((rows, samples))


def monte_carlo(
    law: Callable[..., Values], nominal: Mapping[str, float], sigma: float, samples: int, seed: int = 0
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


def weibull_through(life: Values, failed: Values, shape: float, quantity: Values = 1) -> Weibull:
    """The first failure among `quantity` like parts, of which the share `failed` has failed by `life`.

    scale = life / (−quantity · ln(1 − failed))^(1 / shape), in the unit of `life`.
    """
    return Weibull(shape, plain(life / (-quantity * np.log1p(-failed)) ** (1 / shape)))


def renewals(part: Weibull, t: Values) -> Values:
    """How often a part is expected to be replaced by time t, if each failed one is replaced by a new one.

        max(F(t), t/μ + (σ²/μ² − 1) / 2)        μ and σ are the mean and deviation of its life

    It is the larger of the first failure's probability and the renewal function's asymptote, which is within
    0.1 of a replacement for shapes from 1 to 5. Below a shape of 1 the asymptote starts above zero, so it is
    held to the bound F / (1 − F).
    """
    gamma = np.vectorize(math.gamma) if np.ndim(part.shape) else math.gamma
    first, second = gamma(1 + 1 / part.shape), gamma(1 + 2 / part.shape)
    asymptote, hazard = t / (part.scale * first) + second / (2 * first**2) - 1, (t / part.scale) ** part.shape
    if np.any(part.shape < 1):
        asymptote = np.where(part.shape < 1, np.minimum(asymptote, np.expm1(np.minimum(hazard, 700))), asymptote)
    return np.maximum(-np.expm1(-hazard), asymptote)


def fit_weibull(lives: ArrayLike) -> Weibull:
    """The maximum-likelihood fit. It is a Newton iteration of its own: scipy's takes far longer than a whole run."""
    values = np.asarray(lives, float)
    if values.size < 2 or not (np.isfinite(values).all() and 0 < values.min() < values.max()):
        raise ValueError("a Weibull fit needs positive, finite lives that are not all equal")
    longest = values.max()
    logs = np.log(values / longest)
    mean, shape = logs.mean(), 1 / logs.std()  # right for lognormal lives, as a Monte Carlo's nearly are
    for _ in range(100):
        weights = np.exp(shape * logs)
        total, weighted = weights.sum(), weights * logs
        first, second = weighted.sum() / total, (weighted * logs).sum() / total
        change = (first - mean - 1 / shape) / (second - first**2 + 1 / shape**2)
        if abs(change) < 1e-9 * shape:
            break
        shape = max(shape - change, shape / 2)
    return Weibull(float(shape), float(longest * (total / values.size) ** (1 / shape)))


def unreliability(parts: Iterable[Weibull], t: ArrayLike) -> Values:
    """The probability that at least one of the parts has failed by time t: 1 − exp(−Σ (t / scale)^shape)."""
    with np.errstate(over="ignore"):
        return -np.expm1(-sum((np.asarray(t, float) / part.scale) ** part.shape for part in parts))


def b_life(parts: Iterable[Weibull], fraction: float) -> float:
    """The time at which the parts' `unreliability` is this fraction: 0.1 gives B10. The scales may be arrays."""
    hazard, logs = -math.log1p(-fraction), [(shape, np.log(scale)) for shape, scale in parts]
    log_t = reduce(np.minimum, (log_scale + math.log(hazard) / shape for shape, log_scale in logs))
    for _ in range(100):  # Newton from above, on the logarithm of the summed hazards, which is convex
        total = slope = 0.0
        for shape, log_scale in logs:
            each = np.exp(shape * (log_t - log_scale))
            total, slope = total + each, slope + each * shape
        change = np.log(total / hazard) * total / slope
        if not (moves := change >= 1e-13).any():
            break
        log_t = log_t - change * moves
    return plain(np.exp(log_t))
