"""Size a netlist's capacitor banks. A ceramic's bias changes the circuit, and so what every bank bears."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from circuits._engine import Trace
from circuits._model.records import changed
from circuits._spice import Element

from ._design import Design
from ._parts.capacitors import OnCapacitor, bank_at, capacitor_pins
from ._parts.ceramics import is_settled, kept_in
from ._parts.pins import Pins
from ._point import Solution, Solved
from ._surges import Surge, surges_of

MOST_SIZINGS = 3
NOTABLE_BIAS = 0.9  # the share of its capacitance below which a guessed ceramic is mentioned
Solver = Callable[[Design, Solution], Solved]


def _pins(design: Design, traces: Sequence[Trace], surges: Collection[Surge]) -> dict[Element, Pins]:
    """A bank that is in the circuit as a ceramic stays one."""
    pins = {}
    for each in (each for each in design.parts if each.kind == "c"):
        keys, drawn = design.p.keys(OnCapacitor, each), sum(design.level(r.key) for r in design.parts[each] or ())
        held: Pins = {"capacitor": "ceramic"} if keys.capacitor is None and each in design.ceramics else {}
        keys = changed(keys, capacitor="ceramic") if held else keys
        events = [surge.overvoltage(each) for surge in surges]
        pins[each] = held | capacitor_pins(each, keys, design.level(each.key), drawn, traces, events)
    return pins


def _biased(design: Design, pins: Mapping[Element, Pins], trace: Trace) -> Design:
    keys = {each: changed(design.p.keys(OnCapacitor, each), **own) for each, own in pins.items()}
    kinds = {each: getattr(own.capacitor, "kind", own.capacitor) for each, own in keys.items()}
    biased = [x for x in keys if kinds[x] == "ceramic" and not x.behaviour]  # a formula has the bias in it already
    ceramics = {each: bank_at(keys[each], design.level(each.key)) for each in biased}
    return replace(design, ceramics=ceramics, kept=kept_in(trace, ceramics))


def with_banks(
    design: Design, like: Solution, solve: Solver
) -> tuple[Design, Solved, dict[Solution, Surge], dict[Element, Pins]]:
    """The design with its ceramics, what `solve` gives for it with its events, and each bank's pins."""
    solved = solve(design, like)
    for _ in range(MOST_SIZINGS):
        surges, nominal = surges_of(design.p.binding, [each for _, each in solved]), solved[0][1]
        pins = _pins(design, [each.trace for _, each in solved], surges.values())
        biased = _biased(design, pins, nominal.trace)
        if is_settled(design.kept, biased.kept):
            return replace(biased, kept=design.kept), solved, surges, pins
        solved = solve(design := biased, nominal)
    return design, solved, surges_of(design.p.binding, [each for _, each in solved]), pins


def guessed_ceramics(design: Design, pins: Mapping[Element, Pins]) -> Iterator[str]:
    for each, kept in design.kept.items():
        if "capacitor" in pins[each] and kept < NOTABLE_BIAS:
            yield (
                f"{each.name} is taken as a ceramic, so the circuit has only what its bias leaves of its capacitance. "
                f'To choose, set "{each.name}.capacitor".'
            )
