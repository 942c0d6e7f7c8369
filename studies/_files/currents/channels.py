"""A file's channels, and which of them is the capacitor's current."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from doe.text import fold, split_unit, suggest

from .units import Unit, is_probe, names_a_current, plain

_SURELY_A_CAPACITOR = re.compile(r"^i\((\w+[:.])*c|@c[\w.]*\[i\]|cap(?!t)")
_PERHAPS_A_CAPACITOR = re.compile(r"^i[_ ]?c[0-9]*$")


class Channel(NamedTuple):
    """`place` is its column or variable, from 0. It answers to each of its `names`, of which the first is its own."""

    place: int
    names: tuple[str, ...]
    unit: Unit


class Trace(NamedTuple):
    """A channel's values as written, against seconds or hertz. `label` is all that its header says."""

    x: np.ndarray
    y: np.ndarray
    unit: Unit
    label: str
    is_spectrum: bool = False
    notes: tuple[str, ...] = ()


def _without_unit(name: str) -> str:
    return name if is_probe(name) else split_unit(plain(name))[0]


def _loosely(name: str) -> str:
    return re.sub(r"[\s_.-]", "", fold(_without_unit(name)))


def _own_names(channels: list[Channel]) -> list[str]:
    """For each, the first name that no other has."""
    uses = Counter(name for each in channels for name in set(each.names))
    return [next((name for name in each.names if uses[name] == 1), each.names[0]) for each in channels]


def _undecided(channels: list[Channel], fitting: list[Channel], subject: str) -> ValueError:
    places = {each.place for each in fitting}
    names = [name for each, name in zip(channels, _own_names(channels), strict=True) if each.place in places]
    listed = ", ".join(names[:12]) + ", ..." * (len(names) > 12)
    return ValueError(
        f"{subject} could be any of {listed}. Add it to the file's name, as in 'scope.csv#{names[:12][-1]}'."
    )


def _named(channels: list[Channel], wanted: str) -> Channel:
    for key in (str, fold, _loosely):
        for depth in (1, None):
            fitting = [each for each in channels if key(wanted) in map(key, each.names[:depth])]
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                raise _undecided(channels, fitting, repr(wanted))
    raise ValueError(suggest("column", wanted, _own_names(channels)))


def _of_another_part(name: str) -> bool:
    return is_probe(name) or bool(re.search(r"\.i\b|#branch|^i_?l|inductor|load", fold(name)))


def choose(channels: list[Channel], wanted: str) -> tuple[Channel, tuple[str, ...]]:
    """The one that is named, else the only channel, current or capacitor's current; and a note if that is a guess."""
    if not channels:
        raise ValueError("it needs two columns of numbers: the time or the frequency, and the current.")
    if wanted:
        return _named(channels, wanted), ()
    currents = [
        each
        for each in channels
        if each.unit.kind == "A"
        or (each.unit.kind in ("", "V", "dB") and names_a_current(each.names[0]))
        or (not each.unit.kind and re.search(r"\brms\b", fold(each.names[0])))
    ]
    sure = [each for each in currents if _SURELY_A_CAPACITOR.search(fold(each.names[0]))]
    likely = sure or [each for each in currents if _PERHAPS_A_CAPACITOR.search(fold(_without_unit(each.names[0])))]
    for fitting in (channels, currents, likely):
        if len(fitting) == 1:
            name = fitting[0].names[0]
            is_guess = len(channels) > 1 and not sure and (len(currents) > 1 or _of_another_part(name))
            return fitting[0], (f"{name} is taken as the capacitor's current. Name another after a #",) * is_guess
    raise _undecided(channels, likely if len(channels) > 12 and likely else currents or channels, "the current")
