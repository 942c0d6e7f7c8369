"""SPICE netlists as data: text -> cards -> a flat circuit whose values are functions of its parameters."""

from .cards import Deck, deck_of, read_deck
from .checks import Groups
from .expressions import Value, at, number, parameters_in
from .flatten import circuit_of
from .records import GROUND, SWITCHES, Circuit, Element, Measure, Probe, Shape
from .settable import RSER, Settable, level_of

__all__ = [
    "GROUND", "RSER", "SWITCHES", "Circuit", "Deck", "Element", "Groups", "Measure", "Probe", "Settable", "Shape",
    "Value", "at", "circuit_of", "deck_of", "level_of", "number", "parameters_in", "read_deck",
]  # fmt: skip
