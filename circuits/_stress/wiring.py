"""What the wiring says about parts: which diode belongs to which switch, and which resistor is an ESR."""

from collections.abc import Collection
from typing import NamedTuple

from circuits._spice import GROUND, SWITCHES, Circuit, Element, Probe


class Position(NamedTuple):
    """A switch with the diodes across it, or a diode alone."""

    main: Element
    diodes: tuple[Element, ...] = ()

    @property
    def is_switch(self) -> bool:
        return self.main.kind in SWITCHES

    @property
    def probes(self) -> list[Probe]:
        return [self.main.voltage, self.main.current, *(each.current for each in self.diodes)]


def positions_of(circuit: Circuit) -> dict[str, Position]:
    """By the key of the switch or the lone diode."""
    free = [each for each in circuit.of_kind("d") if not each.key.endswith("#reverse")]
    positions = {}
    for switch in circuit.of_kind(SWITCHES):
        across = [each for each in free if set(each.nodes) == set(switch.voltage[1:])]
        positions[switch.key], free = Position(switch, tuple(across)), [each for each in free if each not in across]
    return positions | {each.key: Position(each) for each in free}


def _is_ammeter(element: Element) -> bool:
    shape = element.shape
    return element.kind == "v" and shape is not None and shape.kind == "dc" and shape.arguments[0] == 0


def series_resistors(circuit: Circuit, element: Element, loads: Collection[str]) -> list[Element]:
    """Those that carry the element's current and no other. The search passes ammeters and strays, and no load."""
    joined: dict[str, list[Element]] = {}
    for each in circuit.elements.values():
        for node in each.nodes if each.foreign else each.nodes[:2]:
            joined.setdefault(node, []).append(each)
    found: list[Element] = []
    for node in element.nodes:
        last = element
        while node != GROUND and len(joined[node]) == 2:
            last = joined[node][joined[node][0] is last]
            is_resistor = last.kind == "r" and last.key not in loads
            if last in found or not (is_resistor or _is_ammeter(last) or last.owner == element.key):
                break
            found.append(last)
            node = last.nodes[last.nodes[0] == node]
    return [each for each in found if each.kind == "r"]
