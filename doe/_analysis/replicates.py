"""Several response columns as replicates of one quantity, if that is what they are."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from doe.text import as_numbers, fold, split_unit

_REMEDY = "Analyse each by itself with --each"
_NUMBERING = re.compile(r"\d+|(?<![^\W_])([a-f]|i{1,3}|iv)$|\b(first|second|third|fourth|rep(eat|licate)?|again)\b")
_SPELLINGS = {"ohm": "ω", "ohms": "ω", "hr": "h", "hrs": "h", "hours": "h", "sec": "s", "volts": "v", "-": ""}


def _unit(text: str) -> str:
    """One spelling of a unit. A prefix keeps its case, which parts milli from mega."""
    bare = re.sub(r"°|º|deg(rees?)?|\s", "", fold(text)).replace("μ", "u")
    return ("mega " if re.match(r"M[A-ZΩΩ]", text) else "") + _SPELLINGS.get(bare, bare)


def _stem(name: str) -> str:
    """What is left of a name without its number or letter: Y of Y1, and nothing of A."""
    return re.sub(r"[\W_]", "", _NUMBERING.sub("", fold(re.sub(r"(?<=[a-z])(?=[A-Z]$)", " ", name))))


def _disagree(a: np.ndarray, b: np.ndarray) -> bool:
    """Whether the columns differ in level or in spread by far more than chance, or move against each other."""
    from scipy.special import fdtrc, stdtr

    n, (narrow, wide), gap = len(a), sorted((a.var(), b.var())), abs(np.mean(a - b))
    if n < 3 or not wide:
        return False
    t = gap / max(np.std(a - b, ddof=1), 1e-12 * gap, 1e-300) * np.sqrt(n)
    if gap > np.sqrt((narrow + wide) / 2) and stdtr(n - 1, -t) < 0.002:
        return True
    if not narrow:
        return False
    r = float(np.clip(np.corrcoef(a, b)[0, 1], -0.999999, 0.999999))
    is_opposed = stdtr(n - 2, r * np.sqrt((n - 2) / (1 - r**2))) < 0.0005
    return bool(is_opposed or (wide > 9 * narrow and fdtrc(n - 1, n - 1, wide / narrow) < 0.0005))


def _check(data: pd.DataFrame, first: str, other: str, units: Mapping[str, str]) -> list[str]:
    """Refuses what cannot be replicates, and returns a warning for what may not be."""
    names = first, other
    own = [units.get(name) or "".join(re.findall(r"(?:\[| \()([^\[\]()]*)[\])]$", name)) for name in names]
    if all(map(_unit, own)) and _unit(own[0]) != _unit(own[1]):
        raise ValueError(
            f"{first} is in {own[0]} and {other} in {own[1]}, so they cannot be pooled as replicates. {_REMEDY}."
        )
    both = pd.DataFrame({name: as_numbers(data[name]) for name in names}).dropna().to_numpy().T
    if not both.size or not both.any():
        return []
    stems = {_stem(split_unit(name)[0] if unit else name) for name, unit in zip(names, own, strict=True)}
    is_numbered, (a, b) = len(stems) == 1, both / np.abs(both).max()
    spans = " and ".join(f"{name} from {x.min():.4g} to {x.max():.4g}" for name, x in zip(names, both, strict=True))
    if _disagree(a, b):
        small, large = sorted((np.abs(a), np.abs(b)), key=np.mean)
        if is_numbered and not (large.min() > small.max() and large.mean() > 10 * small.mean()):
            return [f"Pooled as replicates, though they disagree: {spans}. If they are two quantities, use --each."]
        raise ValueError(
            f"the runs have {spans}, so these are not replicates of one quantity. {_REMEDY}; "
            "or, to pool them all the same, put them in one column."
        )
    if is_numbered:
        return []
    return [f"{first} and {other} are pooled as replicates of one quantity. If they are two, use --each."]


def stacked(
    data: pd.DataFrame, responses: Sequence[str], units: Mapping[str, str], warnings: list[str]
) -> tuple[pd.DataFrame, str]:
    """Replicates that stand side by side, as one row each; and the name of their column."""
    if len(responses) == 1:
        return data, responses[0]
    first = next((name for name in responses if units.get(name)), responses[0])
    warnings += [line for other in responses if other != first for line in _check(data, first, other, units)][:1]
    name = ", ".join(responses)
    parts = [data.assign(**{name: as_numbers(data[each])}).drop(columns=responses) for each in responses]
    return pd.concat(parts).set_axis([f"{row} ({each})" for each in responses for row in data.index]), name
