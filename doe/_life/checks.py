"""Whether the data determine the fit, and whether the fit describes them."""

from typing import Any

import numpy as np

from .law import Law
from .likelihood import Estimate, Lives, Undetermined, maximize

MOST_CELLS = 60  # beyond it, the stresses are readings of each unit rather than levels of a test
LOCKED, ENTANGLED = 1000, 10  # variance inflation factors


def inflation(x: np.ndarray) -> np.ndarray:
    """For each stress, how many times its coefficient's variance grows because the others move with it."""
    correlation = np.atleast_2d(np.corrcoef(np.unique(x, axis=0)[:, 1:].T))
    return np.diag(np.linalg.inv(correlation + 1e-9 * np.eye(len(correlation))))


def _together(law: Law, x: np.ndarray, limit: float) -> str:
    return " and ".join(name for name, factor in zip(law.names, inflation(x), strict=True) if factor > limit)


def require_enough(lives: Lives, law: Law, warnings: list[str]) -> None:
    """Refuse a test that cannot give the law. Survivors alone bound a slope on one side at best."""
    least = len(law.names) + 3
    if lives.failures < least:
        raise ValueError(
            f"too few failures: {lives.failures} among {lives.count.sum():.0f} units, and a fit of {least - 1} "
            f"parameters needs at least {least}. Test longer, harder or with more units. {' '.join(warnings)}".strip()
        )
    for name in law.names:
        kind, option = ("temperature", "--arrhenius") if name == law.arrhenius else ("level", "--power")
        gives = "activation energy" if name == law.arrhenius else "exponent"
        tested, failing = law.stresses[name].to_numpy(), law.stresses[name].to_numpy()[lives.failed]
        if _is_one_level(law, name, tested):
            raise ValueError(
                f"the test has one {kind} only, {law.text({name: np.median(tested)})}, which gives no {gives}. "
                f"Test at a second {kind}, or leave out {option} {name} to fit the life at this one."
            )
        if _is_one_level(law, name, failing):
            raise ValueError(
                f"units failed at one {kind} only, {law.text({name: np.median(failing)})}, which gives no {gives}. "
                f"Test until some fail at a second {kind}, or fit those rows alone, without {option} {name}."
            )
    if len(law.names) > 1:
        for x, where in ((law.x, "in this test"), (law.x[lives.failed], "among the units that failed")):
            if names := _together(law, x, LOCKED):
                raise ValueError(
                    f"{names} move together {where}, so their effects cannot be told apart. It takes failures at a "
                    "setting that changes one of them alone."
                )
        if names := _together(law, law.x[lives.failed], ENTANGLED):
            warnings.append(
                f"{names} move nearly together among the units that failed, so how the effect divides between them "
                "rests on the laws' exact forms. Test a setting that changes one of them alone."
            )


def _is_one_level(law: Law, name: str, values: np.ndarray) -> bool:
    """Readings within about 1 % of each other, which is 4 K in an oven, are one setting."""
    straight = law.straightened(name, values)
    return bool(np.ptp(np.log(straight) if name == law.arrhenius else straight) < 0.01)


def likelihood_ratio(gain: float, df: int, expected: float | None = None) -> dict[str, Any]:
    """With few failures χ² runs above its `df`. Bartlett's correction scales it back by its `expected` value."""
    from scipy.special import chdtrc

    chi_squared, correction = max(2 * gain, 0.0), (expected or df) / df
    p = float(chdtrc(df, chi_squared / correction))
    return {"chi_squared": chi_squared, "df": df, "correction": correction, "p": p}


def _optimism(failures: int, constants: int) -> float:
    """The mean of −n·ln(σ̂²/σ²) for n complete lognormal lives, once `constants` are fitted to them.

    n·σ̂²/σ² is then χ² with n − constants degrees of freedom. For other lives this is an approximation.
    """
    from scipy.special import digamma

    return float(-failures * (digamma(max(failures - constants, 1) / 2) + np.log(2 / failures)))


def _own_scales(lives: Lives, groups: list[np.ndarray], distribution: str) -> Estimate:
    """One shape, and a scale for each group of rows."""
    x = np.repeat(np.eye(len(groups)), [len(rows) for rows in groups], axis=0)
    return maximize(lives[np.concatenate(groups)], x, distribution)


def shape_check(lives: Lives, law: Law, distribution: str) -> dict[str, Any] | None:
    """A shape for each level against one for all, each level keeping its own scale in both."""
    alone = []
    for point, rows in law.cells if 1 < len(law.cells) <= MOST_CELLS else []:
        try:
            if lives[rows].failures >= 2:
                alone.append((point, rows, maximize(lives[rows], np.ones((len(rows), 1)), distribution)))
        except Undetermined:
            continue  # this level has no shape of its own
    if len(alone) < 2:
        return None
    common = _own_scales(lives, [rows for _, rows, _ in alone], distribution)
    gain = sum(fit.log_likelihood for _, _, fit in alone) - common.log_likelihood
    levels = [
        {"at": point, "sigma": fit.sigma, "shape": 1 / fit.sigma if distribution == "weibull" else None}
        for point, _, fit in alone
    ]
    failures = [lives[rows].failures for _, rows, _ in alone]
    expected = sum(_optimism(each, 1) for each in failures) - _optimism(sum(failures), len(alone))
    return likelihood_ratio(gain, len(alone) - 1, expected) | {"levels": levels}


def lack_of_fit(lives: Lives, law: Law, estimate: Estimate) -> dict[str, Any] | None:
    """A scale for each level against the law's, with one shape in both."""
    df = len(law.cells) - law.x.shape[1]
    if df < 1 or len(law.cells) > min(MOST_CELLS, lives.count.sum() / 2):
        return None
    # Where all survived, or all failed before the first look, a free scale makes the outcome certain: ln 1 = 0.
    groups = [rows for _, rows in law.cells if lives.failed[rows].any() and lives.low[rows].any()]
    if not groups or lives.failures <= len(law.cells):
        return None
    try:
        free = _own_scales(lives, groups, estimate.distribution)
    except Undetermined:
        return None
    expected = _optimism(lives.failures, len(law.cells)) - _optimism(lives.failures, law.x.shape[1])
    return likelihood_ratio(free.log_likelihood - estimate.log_likelihood, df, expected)
