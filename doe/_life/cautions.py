"""What an engineer should know before signing a fit."""

from collections.abc import Iterator

import numpy as np

from .result import LifeFit
from .units import with_unit

FEW_FAILURES = 10
CLEARLY_BETTER = 2  # in log-likelihood: 7 times as likely


def _slopes(fit: LifeFit) -> Iterator[str]:
    for name, (value, low, high) in fit._slopes().items():
        what = "The activation energy" if name == fit.arrhenius else f"The exponent of {name}"
        if value < 0:
            yield (
                f"{what} is negative ({value:.3g}): by this fit, more {name} lengthens life. "
                "Check the columns, and whether the units failed in the same way at each level."
            )
        if low < 0 < high:
            yield f"{what} may be zero ({low:.3g} to {high:.3g}): the test does not show that {name} changes life."
    if (fit.activation_energy or 0) > 3:
        yield f"{fit.activation_energy:.3g} eV is a very high activation energy: check the unit of {fit.arrhenius}."


def _tests(fit: LifeFit) -> Iterator[str]:
    if (check := fit.shape_check) and check["p"] < fit.alpha:
        key = "shape" if fit.shape else "sigma"
        low, high = (pick(check["levels"], key=lambda level: level[key]) for pick in (min, max))
        yield (
            f"The {key} is not the same at each stress (p = {check['p']:.2g}): from {low[key]:.3g} at "
            f"{fit._law.text(low['at'])} to {high[key]:.3g} at {fit._law.text(high['at'])}. The units may fail in "
            "different ways, which one law does not describe."
        )
    if fit.lack_of_fit and fit.lack_of_fit["p"] < fit.alpha:
        yield (
            f"The stress law does not fit the levels (lack of fit, p = {fit.lack_of_fit['p']:.2g}), so lives beyond "
            "them are doubtful. Look at the plot of life against stress, and try without the harshest level."
        )
    if (other := fit.alternative) and other["log_likelihood"] > fit.log_likelihood + CLEARLY_BETTER:
        yield f"The data clearly favour the other distribution: try --distribution {other['distribution']}."


def _precision(fit: LifeFit) -> Iterator[str]:
    if fit.failures < FEW_FAILURES:
        yield f"With only {fit.failures} failures the bounds are too narrow: take them as a rough guide."
    if fit.at is not None:
        _, low, high = fit.quantile(0.1)
        if high > 100 * low:
            yield "B10's bounds are more than a factor of 100 apart: the test hardly determines it."
    lives = fit._lives
    timed = lives.failed & lives.exact
    distinct = len(np.unique(np.column_stack([fit._law.x, lives.high])[timed], axis=0))
    if timed.sum() == lives.failed.sum() and lives.failures >= 2 * distinct:
        yield (
            "Many failures share their times, which are taken as exact. If they were found at inspections, "
            "name the column of the inspection before (--last-good), or the life comes out too long."
        )


def _extrapolation(fit: LifeFit) -> Iterator[str]:
    if fit.at is None:
        return
    law, beyond, nearest = fit._law, [], {}
    for name, (low, high) in fit.ranges.items():
        nearest[name], unit = min(max(fit.at[name], low), high), fit.units.get(name)
        if nearest[name] != fit.at[name]:
            side = "below" if fit.at[name] < low else "above"
            beyond.append(f"{law.text({name: fit.at[name]})} is {side} the tested {low:g} to {with_unit(high, unit)}")
    b10, longest = fit.quantile(0.1)[0], fit._lives.time.max()
    if beyond:
        log_life = [fit._estimate.log_life(law.row(point), 0.1)[0] for point in (fit.at, nearest)]
        yield (
            f"{', and '.join(beyond)}. The law extrapolates life by a factor of "
            f"{np.exp(np.clip(log_life[0] - log_life[1], -700, 700)):.3g}, and B10 is {b10 / longest:.3g} times the "
            "longest time on test. The bounds hold only if units fail in the same way there."
        )
    elif b10 > 2 * longest:
        yield f"B10 is extrapolated to {b10 / longest:.3g} times the longest time on test."


def cautions(fit: LifeFit) -> list[str]:
    return [*_slopes(fit), *_tests(fit), *_precision(fit), *_extrapolation(fit)]
