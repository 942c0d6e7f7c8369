"""Size: which elements of a netlist are parts, and what their keys leave open, from the nominal point and corners."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from circuits._engine import Trace
from circuits._model import Disturbed, Infeasible
from circuits._spice import Element
from circuits._stress.coils import peak_linkage
from circuits._stress.switches import Port
from circuits._stress.wiring import Transformer, is_unlike_a_generic, own_resistors, transformers_of
from circuits.regulation import Loop

from . import _power as power
from ._banks import guessed_ceramics, with_banks
from ._design import Design, Flow, flow_of, given_roles
from ._parts.capacitors import SMALLEST_ELECTROLYTIC
from ._parts.coils import LEAST_COUPLING, SMALLEST_CHOKE, Duty, OnInductor, OnTransformer, coil_pins
from ._parts.pins import Pins
from ._parts.semiconductors import InEvent, OnSemiconductor, device_pins, module_current
from ._point import Point, Solution, Solved
from ._surges import LEAKAGE, Surge

MOST_NAMED = 12
BRIEF_FLOOR = 100  # times the floor of an RMS current, for a peak current in the event
SECOND_LOAD, NEVER_BLOCKS = 0.25, 0.03  # of the power that is given: a notable loss in a resistor, and in such a diode


@dataclass(frozen=True, eq=False)
class Built:
    """A design with its parts. `pins` has an entry for each: the keys that sizing chose."""

    design: Design
    solved: Solved
    flow: Flow
    pins: Mapping[Element, Pins]
    notes: Sequence[str]
    transformers: Sequence[Transformer] = ()
    windings: Mapping[Element, Sequence[Element]] = field(default_factory=dict)  # theirs, with their drawn resistors
    heatsink: float | None = None  # K/W, where sizing chose it
    surges: Mapping[Solution, Surge] = field(default_factory=dict)  # of those solutions that have an event

    @property
    def nominal(self) -> Solution:
        return self.solved[0][1]

    @property
    def drawn(self) -> set[str]:
        """The keys of the resistors that stand for parts' own."""
        return {each.key for own in (*self.design.parts.values(), *self.windings.values()) for each in own or ()}


def _listed(elements: Sequence[Element]) -> str:
    more = len(elements) - MOST_NAMED
    return ", ".join(each.name for each in elements[:MOST_NAMED]) + f" and {more} more" * (more > 0)


def _candidates(p: Point) -> list[Element]:
    """A load's, a supply's or a stray capacitance or inductance is no part."""
    binding, roles = p.binding, given_roles(p)
    own = [each for each in binding.stores if each.key not in roles and "load" not in each.key]
    return [each for each in binding.stores if each in own or each in binding.named]


def first_guess(p: Point, loops: Sequence[Loop]) -> Design:
    """Before any solution, which will tell a load from an ESR, and the power circuit from its control."""
    binding = p.binding
    values = binding.circuit.values(binding.formulas.split(p.own)[0]) if binding.named else {}
    drawn = {each: own_resistors(binding.circuit, each, values, ()) for each in binding.named}
    return Design.of(p, loops, {each: own if all(r.owner for r in own) else None for each, own in drawn.items()})


def _carriers(design: Design, trace: Trace, wired: set[str], floor: float) -> list[Element]:
    """The capacitors and inductors that carry power."""

    def works(each: Element) -> bool:
        if each.kind == "l":
            return design.level(each.key) >= SMALLEST_CHOKE
        if design.level(each.key) >= SMALLEST_ELECTROLYTIC:
            return True
        v, i = (trace.statistics(trace.signals[probe]) for probe in (each.voltage, each.current))
        return max(v.max, -v.min) * i.rms > floor

    return [each for each in _candidates(design.p) if each.key in wired and works(each)]


def _stores(design: Design, carriers: Sequence[Element]) -> list[Element]:
    """Those that are parts."""
    binding, large = design.p.binding, SMALLEST_ELECTROLYTIC
    for each in binding.named:
        if not (value := design.level(each.key)) > 0:
            raise each.error(f"is a part, so it cannot have the value {value:g}.")
    capacitors = [x for x in binding.capacitors if not binding.guesses_capacitors or design.level(x.key) >= large]
    return [each for each in (*capacitors, *binding.inductors) if each in carriers or each in binding.named]


def _transformers(design: Design, wired: set[str]) -> Iterator[Transformer]:
    """Those that are parts. Unless one is named, a motor's windings are none, nor are those that share no core."""
    for each in design.p.binding.transformers:
        keys = [x.key for x in (*each.couplings, *each.windings)]
        core, carries_power = design.core_of(each), wired & set(keys) and "load" not in " ".join(keys)
        is_wound = core.L.min() > 0 and abs(core.couplings).min() >= LEAST_COUPLING
        if each.main.key in design.p.binding.bound or (is_wound and carries_power):
            yield each


def _coil(design: Design, part: Element | Transformer, solved: Solved) -> Pins:
    """It is made for its nominal inductance, and for the flux that it has at each point and in its event."""
    duties = []
    for p, each in solved:
        core, T_air = design.core_of(part, each), p.whole.T_amb + p.whole.T_offset
        duties.append(Duty(each.state, core, T_air, peak_linkage(each.event.trace, core) if each.event else 0.0))
    if isinstance(part, Transformer):
        return coil_pins(part.main, design.p.keys(OnTransformer, part.main), design.core_of(part), duties)
    return coil_pins(part, design.p.keys(OnInductor, part), design.core_of(part), duties)


def _contacts(p: Point, surges: Collection[Surge]) -> list[Element]:
    """The relays and the test rig's switches, but for those that have a key of their own."""
    every = [x.main for x in p.binding.positions if x.main.key not in p.binding.bound] if surges else []
    return [each for each in every if all(each in surge.contacts for surge in surges)]


def _conductors(p: Point, solved: Solved, surges: Collection[Surge], floor: float) -> dict[int, list[Port]]:
    """The switches and diodes that carry power, at work or in an event, by their place among the positions."""
    found, contacts, clamps = {}, _contacts(p, surges), {each for surge in surges for each in surge.clamps}
    for place, position in enumerate(p.binding.positions):
        ports, in_events = [each.state.ports[place] for _, each in solved], (surge.ports[place] for surge in surges)
        works = any(port.v_peak * port.i_rms > floor for port in ports)
        is_struck = any(x.v_peak * x.i_peak > BRIEF_FLOOR * floor for x in in_events)
        only_clamps = position.main in clamps and max(port.i_rms for port in ports) < LEAKAGE
        if position.main not in contacts and (
            position.main.key in p.binding.bound or ((works or is_struck) and not only_clamps)
        ):
            found[place] = ports
    return found


def _devices(p: Point, conductors: Mapping[int, Sequence[Port]], surges: Collection[Surge]) -> dict[Element, Pins]:
    """Once any is a part, all that carry power are: they warm the same heatsink."""
    pins, module = {}, 0.0
    for place, ports in conductors.items():
        position = p.binding.positions[place]
        keys = p.keys(OnSemiconductor, position.main, position.is_switch)
        events = [InEvent(surge.ports[place], surge.surge_current(place)) for surge in surges]
        pins[position.main] = own = device_pins(ports, keys, module, events)
        if position.is_switch:
            module = max(module, module_current(keys, own))
    return pins


def _notes(built: Built, carriers: Sequence[Element], wired: set[str], watts: Mapping[str, float]) -> Iterator[str]:
    """All that was guessed or left out."""
    binding, flow = built.design.p.binding, built.flow
    circuit, cans = binding.circuit, [each for each in built.pins if each.kind == "c"]
    if binding.guesses_capacitors and cans:
        yield (
            f"No capacitor is named as a part, so those of 10 µF or more are taken: {_listed(cans)}. "
            f'To choose, set a key such as "{cans[0].name}.V_R".'
        )
    yield from guessed_ceramics(built.design, built.pins)
    cores = [x for x in transformers_of(circuit) if x.windings[0].key in wired and x.main not in built.pins]
    if left := [each for each in carriers if each not in built.pins] + [x.main for x in cores if not binding.takes_all]:
        yield f'These carry power, and are neither on the bill nor checked: {_listed(left)}. Set parts = "all".'
    counted, most = built.drawn | flow.loads | flow.roles.keys(), max(map(abs, watts.values()), default=0.0)
    resistors = [each for each in circuit.of_kind("r") if not each.owner and each.key not in counted]
    hot = [each for each in resistors if watts[each.key] > power.NOTABLE * most]
    small = [
        x for x in _candidates(built.design.p) if x in binding.inductors and x.key in wired and x not in built.pins
    ]
    if strays := [x for x in small if built.design.level(x.key) > 0]:
        yield (
            f"Under 50 nH, these are taken as strays, and are not on the bill: {_listed(strays)}. "
            f'To choose, set "{strays[0].name}.choke" or "{strays[0].name}.role".'
        )
    if hot:
        yield f"A resistor cannot be a part. Not on the bill, and not checked: {_listed(hot)}."
    if cores and binding.takes_all:
        yield f"These are a load, or share no one core, so they are no part: {_listed([x.main for x in cores])}."
    if flow.is_guessed:
        loads = [each for each in binding.consumers if each.key in flow.loads]
        taken = f"taken as the load: {_listed(loads)}" if loads else "none was found, so the efficiency is 0"
        key = f"{loads[0].name if loads else 'ELEMENT'}.role"
        yield f'No element has "load" in its name; {taken}. To choose, set "{key}" = "load".'


def _misfits(built: Built, ports: Sequence[Port], watts: Mapping[str, float]) -> Iterator[str]:
    """What the bill or the efficiency may take for something that it is not."""
    p, given = built.design.p, power.supplied(watts)
    others = {
        key: taken for key, taken in watts.items() if key not in (*built.flow.loads, *built.flow.roles, *built.drawn)
    }
    lost = {x: others[x.key] for x in p.binding.circuit.of_kind("r") if x.key in others and not x.owner}
    suspects = {each: taken for each, taken in lost.items() if taken > SECOND_LOAD * given}
    for port in ports:
        main, taken = port.position.main, port.trace.mean(port.v * port.i)
        if not port.position.is_switch and not port.v_peak and taken > NEVER_BLOCKS * given:
            suspects[main] = taken
        if is_unlike_a_generic(main) and "device" in built.pins.get(main, {}):
            yield (
                f"{main.name} is a bipolar or a P-channel transistor, but the bill has a generic N-channel switch for "
                f'it, which needs another drive. To choose, set "{main.name}.device".'
            )
    for each in suspects if given else ():
        yield (
            f"{each.name} takes much of the power, and counts as a loss. If it is a load, or part of the supply, "
            f'set "{each.name}.role", and that of each other load.'
        )


def _solved(design: Design, corners: Sequence[Point], like: Solution) -> Solved:
    solved = [(design.p, design.solve(replace(design.p, own={}), like.regulated, keep=True))]
    for corner in corners:
        try:
            solved.append((corner, design.solve(corner, solved[0][1].regulated, keep=True)))
        except Disturbed:
            raise
        except (Infeasible, ArithmeticError):
            continue
    return [*solved, *((p, other) for p, each in solved for other in each.others.values())]


def build(p: Point, corners: Sequence[Point], loops: Sequence[Loop]) -> Built:
    """Raises what the nominal point's solution does. A corner that has none is left to say so when it is run."""
    binding, at_nominal = p.binding, replace(p, own={})
    design = first_guess(p, loops)
    first = design.solve(at_nominal, keep=True)
    if not binding.on_chain:
        return Built(design, [(p, first)], Flow({}, set(), False), {}, ())
    watts, ports = first.state.watts, first.state.ports
    flow, floor = flow_of(p, watts), power.signal_floor(ports, watts)
    wired = power.power_circuit(binding.circuit, ports, watts)
    carriers = _carriers(design, first.trace, wired, floor)
    parts = {x: own_resistors(binding.circuit, x, design.nominal.values, flow.loads) for x in _stores(design, carriers)}
    design = replace(Design.of(p, loops, parts), solutions=design.solutions)
    design, solved, surges, banks = with_banks(design, first, lambda each, like: _solved(each, corners, like))
    transformers = list(_transformers(design, wired))
    pins = {each: banks[each] if each.kind == "c" else _coil(design, each, solved) for each in parts}
    pins |= {each.main: _coil(design, each, solved) for each in transformers}
    values = design.nominal.values
    windings = {
        x: own_resistors(binding.circuit, x, values, flow.loads) for each in transformers for x in each.windings
    }
    conductors = _conductors(p, solved, surges.values(), floor) if binding.is_cooled or surges else {}
    pins |= _devices(p, conductors, surges.values()) if binding.is_cooled else {}
    built = Built(design, solved, flow, pins, (), transformers, windings, surges=surges)
    at_work = [place for place, port in enumerate(ports) if port.v_peak * port.i_rms > floor]
    carriers += [binding.positions[place].main for place in (conductors if surges else at_work)]
    notes = [*_notes(built, carriers, wired, watts), *_misfits(built, ports, watts)]
    if contacts := _contacts(p, surges.values()) if binding.is_cooled else []:
        notes.append(
            f"These are taken as a relay or as the test rig, so they are neither on the bill nor checked: "
            f'{_listed(contacts)}. To choose, set "{contacts[0].name}.device" or "{contacts[0].name}.role".'
        )
    return replace(built, notes=notes)
