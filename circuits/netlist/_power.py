"""Where a netlist's power goes: through which elements, and then into its load or into heat."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

from circuits._engine import Trace, idle_sources, timed_switches
from circuits._spice import GROUND, Circuit, Element, Groups
from circuits._stress.switches import Port
from circuits._stress.wiring import in_series, is_led, is_open, senses

LOAD_SHARE = 0.1  # of all that is taken in: with no element named as the load, one that takes less is none
SIGNAL_LEVEL = 1e-4  # of the largest peak voltage times RMS current: an element below that is part of the control
NOTABLE = 0.01  # of the largest power
CONTROLLED = "efghb"
_LOSSY_NAME = re.compile(r"r_?(sn|cl|damp|bleed|esr|dcr|w|sens|shunt|ntc).*")


def breakdowns(circuit: Circuit) -> list[Element]:
    return [each for each in circuit.of_kind("d") if each.key.endswith("#reverse")]


def consumers(circuit: Circuit) -> list[Element]:
    """The resistors, LEDs and diodes' breakdowns, and the sources but for those that only drive gates and formulas."""
    idle = idle_sources(circuit, timed_switches(circuit), ()) | {
        x.key for x in circuit.of_kind("b") if is_open(circuit, x)
    }
    diodes = [*breakdowns(circuit), *filter(is_led, circuit.of_kind("d"))]
    return [each for each in circuit.of_kind("rviw" + CONTROLLED) if each.key not in idle] + diodes


def watts_of(trace: Trace, elements: Sequence[Element]) -> dict[str, float]:
    """Into each, by its key."""
    return {each.key: trace.power(each.voltage, each.current) for each in elements}


def supplied(watts: Mapping[str, float]) -> float:
    """By all that give power."""
    return -sum(min(taken, 0.0) for taken in watts.values())


def inside_sources(circuit: Circuit, watts: Mapping[str, float]) -> dict[str, str]:
    """The roles of resistors straight across a current source that gives power: they are part of it."""
    across = [set(each.nodes) for each in circuit.of_kind("i") if watts[each.key] < 0]
    inside = [each.key for each in circuit.of_kind("r") if set(each.nodes) in across and "load" not in each.key]
    others = sum(taken for key, taken in watts.items() if taken > 0 and key not in inside)
    return dict.fromkeys(inside, "source") if others > LOAD_SHARE * sum(watts[key] for key in inside) else {}


def converting(circuit: Circuit, watts: Mapping[str, float]) -> set[str]:
    """The controlled sources that pass power from one to another, as in an averaged switch or an ideal transformer.

    A formula that is not tied to one of the other sign, by sensing it or being sensed, is a load or a supply.
    """
    floor = SIGNAL_LEVEL * max(map(abs, watts.values()), default=0.0)
    sources = [each for each in circuit.of_kind(CONTROLLED) if abs(watts.get(each.key, 0.0)) > floor]
    ties = [(a, b) for a in sources for b in sources if watts[a.key] * watts[b.key] < 0 and senses(circuit, a, b)]
    tied, sensing = {each.key for pair in ties for each in pair}, {first.key for first, _ in ties}
    spare = math.fsum(watts[key] for key in tied)
    for key in sorted(tied - sensing, key=watts.__getitem__, reverse=True):  # such as a load that a control loop senses
        if 0 < watts[key] * (1 - NOTABLE) <= spare:
            tied, spare = tied - {key}, spare - watts[key]
    gains = {each.key for each in sources if not each.behaviour} - tied
    return tied | gains if any(watts[key] > 0 for key in gains) else tied


def named_loads(watts: Mapping[str, float], roles: Mapping[str, str], steps: Collection[str]) -> set[str]:
    """Those given that role, or else those with "load" in their name, and with them the `steps` of the load."""
    given = {key for key, role in roles.items() if role == "load" and key in watts}
    takers = [key for key, taken in watts.items() if taken > 0 and key not in roles]
    named = {key for key in takers if "load" in key}
    return given or (named and named | {key for key in takers if key in steps or "step" in key})


def guessed_loads(circuit: Circuit, watts: Mapping[str, float], roles: Mapping[str, str]) -> set[str]:
    """Those that take most of the power, but for resistors that it seems only to pass on its way."""
    passing = converting(circuit, watts)
    no_loads = roles.keys() | passing
    free = {key: taken for key, taken in watts.items() if key not in no_loads and circuit.elements[key].kind in "rvib"}
    free = {key: taken for key, taken in free.items() if "#" not in key and taken > 0}
    leds = {key: taken for key, taken in watts.items() if is_led(circuit.elements[key])}
    if sum(leds.values()) > sum(free.values()) / 2:
        return set(leds)
    large = {key: taken for key, taken in free.items() if taken > LOAD_SHARE * sum(free.values())}
    givers = [each for each in circuit.of_kind("vb") if watts.get(each.key, 0) < -NOTABLE * sum(free.values())]
    supplies = [x for x in givers if x.key not in passing and (not x.behaviour or x.behaviour.sets == "v")]
    rails = {each.voltage.first for each in supplies} - {GROUND}

    def is_on_the_way(each: Element) -> bool:
        hangs_on_supply = len(rails & set(each.nodes)) == 1 and GROUND not in each.nodes
        is_lossy = hangs_on_supply or _LOSSY_NAME.fullmatch(each.key.rpartition(".")[2])
        return each.kind == "r" and bool(is_lossy or in_series(circuit, each))

    passed = {key: taken for key, taken in large.items() if is_on_the_way(circuit.elements[key])}
    ends, most = large.keys() - passed.keys(), max(passed.values(), default=0.0)
    if sum(large[key] for key in ends) > sum(passed.values()):
        return ends
    return ends | {key for key, taken in passed.items() if taken > most / 2}  # such as those of an RL load


def lost(circuit: Circuit, watts: Mapping[str, float], elsewhere: Collection[str]) -> float:
    """In the elements that are not counted `elsewhere`. Controlled sources pass power on, and lose what they keep."""
    passing = converting(circuit, watts)
    rest = [(key in passing, taken) for key, taken in watts.items() if key not in elsewhere]
    kept = sum(taken for is_controlled, taken in rest if is_controlled)
    return max(kept, 0.0) + sum(max(taken, 0.0) for is_controlled, taken in rest if not is_controlled)


def signal_floor(ports: Sequence[Port], watts: Mapping[str, float]) -> float:
    """In volt-amperes."""
    return SIGNAL_LEVEL * max([each.v_peak * each.i_rms for each in ports] or [*watts.values(), 0.0])


def power_circuit(circuit: Circuit, ports: Sequence[Port], watts: Mapping[str, float]) -> set[str]:
    """The keys of all that is wired to where the power flows. A control circuit only senses and drives it."""
    groups, floor = Groups(), signal_floor(ports, watts)
    for each in circuit.elements.values():
        ends = [node for key in each.refers if each.kind == "k" for node in circuit.elements[key].nodes]
        ends = [node for node in ends or (*each.nodes[:2], *each.terminals) if node != GROUND]
        for node in ends[1:]:
            groups.join(ends[0], node)
    most = max(map(abs, watts.values()), default=0.0)
    carriers = [each.position.main for each in ports if each.v_peak * each.i_rms > floor]
    carriers += [each for each in circuit.of_kind("rvib") if abs(watts.get(each.key, 0.0)) > NOTABLE * most]
    live = {groups.of(node) for each in carriers for node in each.voltage[1:] if node != GROUND}
    return {key for key, each in circuit.elements.items() if live & set(map(groups.of, each.nodes[:2]))}
