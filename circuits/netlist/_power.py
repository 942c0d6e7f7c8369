"""Where a netlist's power goes: into its load, or into heat."""

from collections.abc import Collection, Mapping

from circuits._engine import Trace, idle_sources, timed_switches
from circuits._spice import Circuit, Element

LOAD_SHARE = 0.1  # of all that is taken in: with no element named as the load, one that takes this much is a load


def consumers(circuit: Circuit) -> list[Element]:
    """The resistors, and the sources but for those that only drive gates."""
    idle = idle_sources(circuit, timed_switches(circuit), ())
    return [each for each in circuit.of_kind("rvi") if each.key not in idle]


def inside_sources(circuit: Circuit, watts: Mapping[str, float]) -> dict[str, str]:
    """The roles of resistors straight across a current source that gives power: they are part of it."""
    across = [set(each.nodes) for each in circuit.of_kind("i") if watts[each.key] < 0]
    inside = [each.key for each in circuit.of_kind("r") if set(each.nodes) in across and "load" not in each.key]
    others = sum(taken for key, taken in watts.items() if taken > 0 and key not in inside)
    return dict.fromkeys(inside, "source") if others > LOAD_SHARE * sum(watts[key] for key in inside) else {}


def watts_into(trace: Trace, element: Element) -> float:
    return trace.mean(trace.signals[element.voltage] * trace.signals[element.current])


def loads_among(watts: Mapping[str, float], roles: Mapping[str, str]) -> set[str]:
    """Those given that role; else those with "load" in their name; else those that take most of the power."""
    free = {key: taken for key, taken in watts.items() if key not in roles and "#" not in key}
    given = {key for key, role in roles.items() if role == "load"}
    named = {key for key, taken in free.items() if "load" in key and taken > 0}
    whole = sum(max(taken, 0.0) for taken in free.values())
    return given or named or {key for key, taken in free.items() if taken > LOAD_SHARE * whole}


def lost(watts: Mapping[str, float], elsewhere: Collection[str]) -> float:
    """In the elements that are not counted `elsewhere`. A source that takes power in loses it too."""
    return sum(max(taken, 0.0) for key, taken in watts.items() if key not in elsewhere)
