"""Columns that nobody named, and that would change the answer."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .checks import likelihood_ratio
from .flags import looks_like_flags
from .likelihood import Undetermined, maximize
from .readings import IDENTITY
from .result import LifeFit
from .units import column, temperature_scale, words

MOST_COLUMNS, MOST_GROUPS = 30, 12
PLAINLY = 0.002  # a p-value that few of a table's idle columns reach by chance
_COUNT = re.compile(r"n|counts?|qty|quantity|freq|frequency|units|(n|no|number)( of)? units|number in state|anzahl")
_LAST_GOOD = re.compile(r"last (good|ok|insp\w*|seen)\b.*|start|from|lower|left")
_STRESS = re.compile(r"t|tj|ta|tc|dt|v|u|i|vdc|rh|temp\w*|volt\w*|humidity|current|ripple|stress|load|bias|swing")


def overlooked(others: pd.DataFrame, failed: str | None, last_good: str | None, count: str | None) -> Iterator[str]:
    """Columns that seem to fill a role that was left empty."""
    for name, values in others.items():
        spelt = " ".join(words(str(name)))
        if not failed and looks_like_flags(str(name), values):
            raise ValueError(
                f"column {name} seems to say which units failed. Name it (--failed), or remove it if all did."
            )
        if not count and _COUNT.fullmatch(spelt) and values.dtype.kind in "fi" and (values > 1).any():
            if values.duplicated().any() or not values.is_monotonic_increasing:
                yield f"Each row is taken as one unit. If {name} counts the units of a row, name it (--count)."
        elif not last_good and _LAST_GOOD.fullmatch(spelt) and values.dtype.kind in "fi":
            yield f"The times are taken as exact. If {name} is when a unit was last good, name it (--last-good)."


def constants(table: pd.DataFrame, others: pd.DataFrame) -> dict[str, tuple[float, str]]:
    """The value and the unit of each column that has one level: within 1 % either way, or 4 K."""
    found = {}
    for name in (name for name in others if name in table):
        cells, unit = others[name].dropna(), column(table, name)[1]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(float) if cells.dtype.kind in "fiuO" else []
        if len(values) and np.isfinite(values).all():
            slack = 4 if temperature_scale(unit) else 0.02 * np.abs(values).max()
            if np.ptp(values) <= slack:
                found[name] = float(f"{np.mean(values):.6g}"), unit
    return found


def _changes_life(fit: LifeFit, added: np.ndarray) -> bool:
    """Whether these further columns plainly improve the fit."""
    x = wider = fit._law.x
    for each in added.T:
        if np.linalg.matrix_rank(tried := np.column_stack([wider, each]), tol=1e-6) > wider.shape[1]:
            wider = tried
    if wider is x:
        return False
    try:
        gain = maximize(fit._lives, wider, fit.distribution).log_likelihood - fit.log_likelihood
    except Undetermined:
        return False
    return likelihood_ratio(gain, wider.shape[1] - x.shape[1])["p"] < PLAINLY


def _caution(fit: LifeFit, name: str, values: pd.Series) -> str | None:
    (level, levels), law = pd.factorize(values), fit._law
    if (level < 0).any() or len(levels) < 2 or any(map(IDENTITY.fullmatch, words(name)[:1])):
        return None
    is_stress = values.dtype.kind in "fi" and any(map(_STRESS.fullmatch, words(name)[:1])) and np.isfinite(values).all()
    is_grouping = len(levels) <= min(MOST_GROUPS, fit.n / 3)
    if is_stress and 1 < len(law.cells) < len(level) and all(np.ptp(level[rows]) == 0 for _, rows in law.cells):
        return (
            f"{name} is not in the fit, but changes along with {', '.join(law.names)}: "
            "if it is a stress, its effect is counted as theirs."
        )
    if is_grouping and set(level[fit._lives.failed]) == set(level):  # else it may tell the outcome, as a mode does
        differs = _changes_life(fit, np.eye(len(levels))[level])
    else:
        differs = is_stress and _changes_life(fit, ((values - values.mean()) / values.std()).to_numpy(float)[:, None])
    if differs or (is_stress and is_grouping and np.ptp(values) > 0.05 * values.abs().max()):
        return (
            f"{name} is not in the fit, which pools its values{', though life differs with it' if differs else ''}. "
            "If it is a stress, name it (--arrhenius, --power); else fit each group's rows apart."
        )
    return None


def pooled(fit: LifeFit, others: pd.DataFrame) -> list[str]:
    """Columns that change the life, or that the fit confuses with a stress. `others` has a row for each life."""
    found = (_caution(fit, str(name), values) for name, values in others.iloc[:, :MOST_COLUMNS].items())
    return list(filter(None, found))
