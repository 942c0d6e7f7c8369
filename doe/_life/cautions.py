"""What an engineer should know before signing a fit."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .checks import MOST_CELLS, likelihood_ratio
from .likelihood import Undetermined, maximize
from .result import LifeFit
from .units import with_unit, words

FEW_FAILURES = 10
CLEARLY_BETTER = 2  # in log-likelihood: 7 times as likely
_STRESS = re.compile(r"t|tj|ta|tc|dt|v|u|i|vdc|rh|temp\w*|volt\w*|humidity|current|ripple|stress|load|bias|swing")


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
        yield f"The data clearly favour the {other['distribution']} distribution: try --distribution {other['distribution']}."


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


def unused_columns(fit: LifeFit, others: pd.DataFrame) -> Iterator[str]:
    """Of the columns that the fit does not use, those that change the life, or that it confuses with a stress."""
    lives, x = fit._lives, fit._law.x
    for name, values in list(others.items())[:30]:
        level, levels = pd.factorize(values)
        is_stress = values.dtype.kind in "fi" and any(map(_STRESS.fullmatch, words(str(name))[:1]))
        if (level < 0).any() or len(levels) < 2:
            continue
        if len(levels) <= min(MOST_CELLS / 5, lives.count.sum() / 3):
            added = np.eye(len(levels))[level]
            failing = added[lives.failed].any(axis=0)
            if not is_stress and not failing.all():
                continue  # it may tell the outcome, as a failure mode does
        elif is_stress:
            added = ((values - values.mean()) / values.std()).to_numpy(float)[:, None]
        else:
            continue
        wider = x
        for column in added.T:
            if np.linalg.matrix_rank(tried := np.column_stack([wider, column]), tol=1e-6) > wider.shape[1]:
                wider = tried
        if (
            is_stress
            and fit._law.names
            and all(len(set(level[rows])) == 1 for _, rows in fit._law.cells)
            and len(fit._law.cells) < len(level)
        ):
            yield (
                f"{name} is not in the fit, but changes along with {', '.join(fit._law.names)}: "
                "if it is a stress, its effect is counted as theirs."
            )
        elif wider.shape[1] > x.shape[1]:
            try:
                gain = maximize(lives, wider, fit.distribution).log_likelihood - fit.log_likelihood
                matters = likelihood_ratio(gain, wider.shape[1] - x.shape[1])["p"] < 0.002
            except Undetermined:
                matters = False
            if matters or (is_stress and added.shape[1] > 1):
                yield (
                    f"{name} is not in the fit, which pools its values{', though life differs with it' * matters}. "
                    "If it is a stress, name it (--arrhenius, --power); else fit each group's rows apart."
                )
