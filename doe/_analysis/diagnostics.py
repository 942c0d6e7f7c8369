"""Checks on a fitted model: Lenth's method, lack of fit, curvature and the Box-Cox power."""

from typing import NamedTuple

import numpy as np
import pandas as pd


class Hat(NamedTuple):
    """The projection on a model's columns."""

    X: np.ndarray
    inverse: np.ndarray  # the pseudoinverse of X

    @property
    def leverage(self) -> np.ndarray:
        return np.einsum("ij,ji->i", self.X, self.inverse)

    def residuals(self, y: np.ndarray) -> np.ndarray:
        return y - self.X @ (self.inverse @ y)


def f_test(sum_sq: float, df: int, error_sum_sq: float, error_df: int) -> dict[str, float | None]:
    """F and p are None where there is no error to compare with."""
    from scipy.special import fdtrc

    F = sum_sq / df / (error_sum_sq / error_df) if error_df and error_sum_sq else None
    return {"df": df, "sum_sq": sum_sq, "F": F, "p": None if F is None else float(fdtrc(df, error_df, F))}


def t_critical(alpha: float, df: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(df, 1 - alpha / 2))


def lenth(effects: np.ndarray, alpha: float) -> dict[str, float] | None:
    """The pseudo standard error, and the margins for one effect and for all at once. None if most effects are 0."""
    sizes = np.abs(effects)
    if len(sizes) < 3 or not np.median(sizes):
        return None
    pse, df = 1.5 * float(np.median(sizes[sizes < 3.75 * np.median(sizes)])), len(sizes) / 3
    together = 1 - (1 - alpha) ** (1 / len(sizes))
    margin, simultaneous = pse * t_critical(alpha, df), pse * t_critical(together, df)
    return {"pse": pse, "df": df, "margin": margin, "simultaneous_margin": simultaneous} if pse else None


def lack_of_fit(
    settings: pd.DataFrame, residuals: np.ndarray, df: int, noise_floor: float
) -> dict[str, float | None] | None:
    """Split the residual into the scatter among repeated runs and the rest."""
    group = settings.groupby(list(settings.columns), sort=False).ngroup().to_numpy()
    pure_df = len(group) - int(group.max()) - 1
    if not 0 < pure_df < df:
        return None
    means = (np.bincount(group, residuals) / np.bincount(group))[group]
    pure = float(np.sum((residuals - means) ** 2))
    pure *= pure > noise_floor
    return f_test(float(np.sum(means**2)), df - pure_df, pure, pure_df) | {
        "pure_error_df": pure_df,
        "pure_error_sum_sq": pure,
    }


def curvature(
    hat: Hat, residuals: np.ndarray, centre: np.ndarray, df: int, noise_floor: float
) -> dict[str, float | None] | None:
    """The part of the residual that the centre points' offset explains."""
    direction = hat.residuals(centre)
    if direction @ direction < 1e-9:
        return None
    sum_sq = float((direction @ residuals) ** 2 / (direction @ direction))
    rest = float(np.sum((residuals - direction * (direction @ residuals) / (direction @ direction)) ** 2))
    return f_test(sum_sq, 1, rest * (rest > noise_floor), df - 1)


def box_cox(hat: Hat, y: np.ndarray, df: int) -> dict[str, float | str] | None:
    """The power that leaves the least residual, its 95 % interval, and a simple power within it."""
    if df < 2 or y.min() <= 0 or not 1.5 <= y.max() / y.min() < 1e30:
        return None
    logs, powers = np.log(y) - np.log(y).mean(), np.arange(-40, 41) / 20
    errors = np.empty(len(powers))
    for i, power in enumerate(powers):
        z = np.expm1(power * logs) / power if power else logs
        errors[i] = np.sum(hat.residuals(z) ** 2)
    likely = powers[errors <= errors.min() * (1 + t_critical(0.05, df) ** 2 / df)]
    best, low, high = float(powers[errors.argmin()]), float(likely[0]), float(likely[-1])
    simple = {1: "no transform", 0: "the log transform", 0.5: "the square root", -1: "the reciprocal"}
    advice = next((words for power, words in simple.items() if low <= power <= high), f"the power {best:g}")
    return {"power": best, "low": low, "high": high, "advice": advice}
