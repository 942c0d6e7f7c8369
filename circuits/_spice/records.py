"""A flat circuit. Nodes are lower-case, and those inside a subcircuit are `instance.node`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .cards import Card
from .dialects import Dialect
from .expressions import at
from .terms import Formula, Probe, Value, terms_of

TRANSISTORS = "mzqj"
SWITCHES = "s" + TRANSISTORS  # the letters of the elements that a gate turns on
NOMINAL = 27.0  # °C; of a circuit and of its models, unless the netlist says otherwise


class Shape(NamedTuple):
    """A source's waveform: dc, sin, pulse, exp or pwl, with SPICE's arguments. A pwl may repeat from a time on.

    In the steady state, a pulse or an exp that does not repeat before the time `stop` keeps the value that it has
    then, and such a pwl that of its next corner.
    In a transient, what repeats does so for `cycles`, or for ever if that is 0.
    """

    kind: str
    arguments: Sequence[Value]
    repeats_from: Value | None = None
    delay: Value = 0.0
    stop: Value = math.inf
    cycles: Value = 0.0


class Foreign(NamedTuple):
    """What only ngspice runs: the words after the nodes, the model's, and the nearest thing that works here."""

    remedy: str
    words: Sequence[str | Value]
    model: Sequence[str | Value] = ()


class Behaviour(NamedTuple):
    """A B source sets its voltage `v`, or the current `i` through it from its first node, to the formula."""

    sets: str
    formula: Formula

    @property
    def probes(self) -> list[Probe]:
        return [each for each in terms_of(self.formula) if isinstance(each, Probe)]


@dataclass(frozen=True, eq=False)
class Element:
    """`kind` is SPICE's letter. `refers` holds the keys of the elements that it couples or senses.

    One that stands for a parasitic, such as an `Rser=`, names its `owner`. The owner's `terminals` are outside them.
    """

    kind: str
    name: str
    nodes: tuple[str, ...]
    card: Card
    values: Mapping[str, Value] = field(default_factory=dict)
    refers: tuple[str, ...] = ()
    shape: Shape | None = None
    owner: str | None = None
    terminals: tuple[str, ...] = ()
    foreign: Foreign | None = None
    behaviour: Behaviour | None = None

    @cached_property
    def key(self) -> str:
        return self.name.lower()

    @property
    def called(self) -> str:
        """What the netlist calls it, or the element that it is a part of."""
        return self.name.partition("#")[0]

    @cached_property
    def voltage(self) -> Probe:
        return Probe("v", *(self.terminals or self.nodes[:2]))

    @cached_property
    def current(self) -> Probe:
        return Probe("i", self.key)

    def error(self, message: str) -> ValueError:
        return self.card.error(f"{self.name} {message}")


class Crossing(NamedTuple):
    """The instant at which `gap`, a signal less its level, passes 0 for the `number`th time between two times.

    It rises if `direction` is 1, falls if that is -1, and does either if that is 0. The last one's number is infinity.
    """

    gap: Value
    direction: int
    number: Value
    after: Value
    before: Value
    signal: str
    level: str

    @property
    def passes(self) -> str:
        """In words, such as "falls through 200"."""
        return f"{('crosses', 'rises through', 'falls through')[self.direction]} {self.level[:60]}"


Instant = Value | Crossing


class Measure(NamedTuple):
    """A statistic of the signal `value` from `start` to `end`. That of kind `param` is a function of earlier ones.

    `find`, `deriv` and `when` are taken at `start`, and `trig` is the time from there to `end`. The last two have
    the signal that they watch as `value`. `probes` and `uses`, the earlier measures' keys, hold those of its instants.
    """

    name: str
    statistic: str
    value: Value
    probes: tuple[Probe, ...]
    text: str
    unit: str
    start: Instant | None = None
    end: Instant | None = None
    uses: frozenset[str] = frozenset()
    reads_time: bool = False

    @property
    def key(self) -> str:
        return self.name.lower()

    @property
    def crossings(self) -> list[Crossing]:
        return [each for each in (self.start, self.end) if isinstance(each, Crossing)]

    @property
    def expressions(self) -> list[Value]:
        times = [each for each in (self.start, self.end) if each is not None and not isinstance(each, Crossing)]
        return [self.value, *times, *(part for x in self.crossings for part in (x.gap, x.number, x.after, x.before))]


class Definition(NamedTuple):
    """A `.param`. Only those outside subcircuits are `public`.

    A test that decides the wiring, as in `.if`, must keep its `outcome`.
    """

    name: str
    value: Value
    card: Card
    public: bool
    outcome: bool | None = None


class Step(NamedTuple):
    """A `.step` of a parameter or an element."""

    name: str
    levels: tuple[float, ...]
    card: Card


class Transient(NamedTuple):
    step: Value
    stop: Value
    start: Value
    longest_step: Value
    uses_ic: bool
    starts_up: bool = False  # LTspice's `startup`: the DC sources rise from 0


@dataclass(frozen=True, eq=False)
class Circuit:
    """`definitions` are by lower-case name, each after those that it uses. `initial` holds the `.ic` voltages.

    It works at `temperature`, and its models hold at `nominal_temperature`, both in °C.
    """

    name: str
    title: str
    definitions: Mapping[str, Definition]
    elements: Mapping[str, Element]
    measures: Sequence[Measure]
    transient: Transient | None
    initial: Mapping[str, Value]
    options: Mapping[str, str]
    notes: Sequence[str]
    dialect: Dialect = None
    temperature: Value = NOMINAL
    nominal_temperature: Value = NOMINAL
    steps: Sequence[Step] = ()
    guesses: Mapping[str, Value] = field(default_factory=dict)  # the voltages of `.nodeset`
    last_values: Sequence[str] = ()  # notes on what happens once, which hold where no transient is run

    def of_kind(self, kinds: str) -> list[Element]:
        return [each for each in self.elements.values() if each.kind in kinds]

    def values(self, given: Mapping[str, float]) -> dict[str, float]:
        """Of all definitions, with those `given` by lower-case name in place of the netlist's own."""
        values: dict[str, float] = {}
        with np.errstate(all="ignore"):
            for key, each in self.definitions.items():
                values[key] = value = given[key] if key in given else float(at(each.value, values))
                if not math.isfinite(value):
                    raise each.card.error(f"the parameter {each.name} works out as {value}.")
                if each.outcome is not None and bool(value) != each.outcome:
                    raise each.card.error(
                        "these values would change how the circuit is wired here. "
                        "Change them in the netlist, or use {condition ? a : b} in a value."
                    )
        return values
