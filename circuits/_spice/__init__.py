"""SPICE netlists as data: text -> cards -> a flat circuit whose values are functions of its parameters."""

from .cards import Deck, deck_of, read_deck
from .checks import Groups
from .expressions import Value, at, number
from .flatten import circuit_of
from .records import GROUND, SWITCHES, Circuit, Element, Measure, Probe, Shape

__all__ = [
    "GROUND", "SWITCHES", "Circuit", "Deck", "Element", "Groups", "Measure", "Probe", "Shape", "Value", "at",
    "circuit_of", "deck_of", "number", "read_deck",
]  # fmt: skip
