"""A netlist's circuit as it is built, solved under any conditions. None of them changes a capacitor or a winding."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from circuits._engine import Trace, frequencies_of
from circuits._spice import RSER, Element, at
from circuits._stress.coils import Core
from circuits._stress.wiring import Transformer
from circuits.capacitors import Bank, Capacitor
from circuits.magnetics import Choke
from circuits.regulation import Loop, regulate

from . import _power as power
from ._formulas import Followed
from ._keys import OnLoad
from ._parts.capacitors import OnCapacitor, bank_at
from ._parts.ceramics import MOST_ROUNDS, doubts_of, is_settled, kept_in
from ._parts.coils import OnInductor
from ._point import Point, Solution
from ._recent import steady_state
from ._state import SteadyState
from ._transient import Transient
from ._working import Powers, Working, working_state

# Assumptions, for the ESR that the circuit sees: K above the ambient, and Hz where no source gives a frequency
CAN_RISE, USUAL_RIPPLE = 10.0, 100e3


class Flow(NamedTuple):
    """By key: what an element's power counts as, and which are the load."""

    roles: Mapping[str, str]
    loads: set[str]
    is_guessed: bool


def given_roles(p: Point) -> dict[str, str]:
    elements = (*p.binding.consumers, *p.binding.stores)
    return {each.key: role for each in elements if (role := p.keys(OnLoad, each, each.kind in "rvi").role)}


def flow_of(p: Point, watts: Mapping[str, float]) -> Flow:
    circuit = p.binding.circuit
    roles = power.inside_sources(circuit, watts) | given_roles(p)
    named = power.named_loads(watts, roles, p.binding.changes.currents)
    return Flow(roles, named or power.guessed_loads(circuit, watts, roles), not named)


def _powers(p: Point, state: SteadyState) -> Powers:
    watts = state.watts
    return Powers(power.supplied(watts), math.fsum(watts[key] for key in flow_of(p, watts).loads))


def _sold_as(p: Point, store: Element) -> float | None:
    """The value that a catalogue's part gives it."""
    if store.kind == "c":
        cans = p.keys(OnCapacitor, store)
        return bank_at(cans, None).C if isinstance(cans.capacitor, Capacitor) else None
    coils = p.keys(OnInductor, store)
    return coils.choke.L * coils.choke_series / coils.choke_parallel if isinstance(coils.choke, Choke) else None


def stated_resistance(p: Point, store: Element, values: Mapping[str, float]) -> float | None:
    """A generic part states none. An ESR is taken at the fastest source's frequency."""
    if store.kind == "l":
        coils = p.keys(OnInductor, store)
        return coils.choke.R * coils.choke_series / coils.choke_parallel if isinstance(coils.choke, Choke) else None
    cans = p.keys(OnCapacitor, store)
    if not isinstance(cans.capacitor, Capacitor):
        return None if cans.esr is None else cans.esr * cans.esr_scale
    f, T = max(frequencies_of(p.binding.circuit, values), default=USUAL_RIPPLE), p.whole.T_amb + p.whole.T_offset
    bank = bank_at(cans, None)
    return bank.can.esr_at(f, T + CAN_RISE) * bank.series / bank.parallel


@dataclass(frozen=True, eq=False)
class Design:
    """`parts` are the capacitors and inductors that are parts, each with the resistors that are drawn as its own.

    Those are None while they are in doubt. `solutions` are kept by all that decides them.
    """

    p: Point
    loops: Sequence[Loop]
    parts: Mapping[Element, Sequence[Element] | None]
    chosen: Mapping[str, float]  # the levels that a parameter or a part sets
    nominal: Followed
    solutions: dict[Hashable, Solution] = field(default_factory=dict)
    ceramics: Mapping[Element, Bank] = field(default_factory=dict)  # the banks that lose capacitance under bias
    kept: Mapping[Element, float] = field(default_factory=dict)  # the share of it that each is solved with

    @classmethod
    def of(cls, p: Point, loops: Sequence[Loop], parts: Mapping[Element, Sequence[Element] | None]) -> "Design":
        formulas = p.binding.formulas
        given, chosen = formulas.split(p.own)
        sold = {each.key: value for each in parts if (value := _sold_as(p, each))}
        nominal = formulas.follow(given, chosen := chosen | sold)
        for each in (each for each in parts if each.key in sold and each.key in p.own):
            scale = f"{each.name}.{each.kind.upper()}_scale"
            nominal.doubts.append(f'{each.name} is not used, because its part sets the value. "{scale}" changes that.')
        if nominal.faults:
            raise ValueError(f"{p.binding.circuit.name}: {nominal.faults[0]}")
        return cls(p, loops, parts, chosen, nominal)

    def level(self, key: str) -> float:
        """An element's, at the nominal point."""
        if key in self.chosen:
            return self.chosen[key]
        return float(at(self.p.binding.formulas.levels[key], self.nominal.values))

    def core_of(self, part: Element | Transformer, solution: Solution | None = None) -> Core:
        """As it was solved, or else as it is designed."""

        def level(key: str) -> float:
            if solution is None:
                return self.level(key)
            return solution.levels.get(key) or float(at(self.p.binding.formulas.levels[key], solution.values))

        first, *others = windings = part.windings if isinstance(part, Transformer) else (part,)
        shared = [each for each in part.couplings if first.key in each.refers] if isinstance(part, Transformer) else []
        couplings = [next((level(k.key) for k in shared if each.key in k.refers), 0.0) for each in others]
        return Core(windings, np.array([level(each.key) for each in windings]), np.array([1.0, *couplings]))

    def _held(self, changed: Mapping[str, float]) -> dict[str, float]:
        """The stores keep their values, but for a tolerance on a parameter that is theirs alone."""
        formulas = self.p.binding.formulas
        held = {each.key: self.level(each.key) for each in formulas.stores}
        if tolerances := {key: value for key, value in changed.items() if key in formulas.of_stores}:
            varied = formulas.circuit.values({**self.nominal.given, **tolerances})
            for key, value in held.items():
                before, after = (float(at(formulas.levels[key], each)) for each in (self.nominal.values, varied))
                held[key] = value * (after / before) if before else after
        return held

    def _resistances(self, p: Point, values: Mapping[str, float], levels: Mapping[str, float]) -> dict[str, float]:
        """A part's own takes the place of those that are drawn for it, in their proportions."""
        found, formulas = dict[str, float](), p.binding.formulas
        for store, resistors in self.parts.items():
            if resistors is None:
                continue
            drawn = {each.key: levels.get(each.key, at(formulas.levels[each.key], values)) for each in resistors}
            whole, stated = sum(drawn.values()), stated_resistance(p, store, values)
            if stated is not None:
                shares = {key: ohms / whole for key, ohms in drawn.items()} if whole else {store.key + RSER: 1.0}
                found |= {key: share * max(stated, 1e-9) for key, share in shares.items()}
            elif store.kind == "c" and (scale := p.keys(OnCapacitor, store).esr_scale) != 1:
                found |= {key: ohms * scale for key, ohms in drawn.items()}
        return found

    def _circuit(self, p: Point, own: Mapping[str, float]) -> tuple[Followed, dict[str, float], Followed]:
        """The parameters as the circuit sees them, the elements' levels, and the parameters as measures see them."""
        formulas, seen, levels = p.binding.formulas, self.nominal, dict(self.chosen)
        if own:
            changed, named = formulas.split(own)
            levels = {key: value for key, value in levels.items() if not changed.keys() & formulas.followers[key]}
            levels |= self._held(changed) | named
            seen = formulas.follow({**self.nominal.given, **changed}, levels)
        real = self._resistances(p, seen.values, levels)
        for store in self.parts:
            scale = p.keys(OnCapacitor, store).C_scale if store.kind == "c" else p.keys(OnInductor, store).L_scale
            if (scale := scale * self.kept.get(store, 1.0)) != 1:
                real[store.key] = scale * levels.get(store.key, self.level(store.key))
        return seen, levels | real, formulas.follow(seen.given, levels | real) if real else seen

    def _solution(
        self, p: Point, seen: Followed, levels: Mapping[str, float], actual: Followed, is_trial: bool = False
    ) -> Solution:
        binding, values = p.binding, seen.values
        notes = [text for each in (self.nominal, seen, actual) for text in (*each.faults, *each.doubts)]
        changes = binding.changes.at(values) if binding.on_chain or binding.measures.has_windows else ()
        measures = binding.measures.beside(changes, actual.values)

        def transient(final: Trace | None) -> Transient:
            return Transient(binding, measures, values, levels, actual.values, final, changes)

        if binding.is_only_in_time:
            alone = transient(None).with_default_measures()
            assert alone.event
            state = binding.state_of(alone.final or alone.event.trace)
            return Solution(values, levels, actual.values, state, {}, notes, {}, alone)
        if changes and binding.on_chain:
            working = working_state(binding, values, levels, changes, partial(_powers, p), is_trial)
        else:
            working = Working(values, state := steady_state(binding, values, levels), state.trace)
        notes += [*working.notes, *doubts_of(working.steady.trace, self.ceramics)]
        measured, doubts, _ = measures.taken(actual.values, working.final, None)
        in_time = transient(working.final) if (changes and binding.on_chain) or measures.timed else None
        notes += () if in_time else doubts
        others = {x.when: Solution(x.values, levels, actual.values, x.steady, {}, (), {}) for x in working.others}
        return Solution(working.values, levels, actual.values, working.steady, measured, notes, {}, in_time, others)

    def _regulated(self, p: Point, start: Mapping[str, float] | None) -> Solution:
        def solved_at(x: Mapping[str, float], is_trial: bool) -> Solution:
            own = {**p.own, **{key.lower(): x[key] for key in x}}
            return self._solution(p, *self._circuit(p, own), is_trial)

        def attempt(x: Mapping[str, float]) -> tuple[Mapping[str, float], Solution]:
            try:
                solution = solved_at(x, is_trial=not holds_power)
                measured = solution.every_measure if held - solution.measured.keys() else solution.measured
            except ValueError as error:  # such as a pulse that is longer than its period
                raise ArithmeticError(str(error).rstrip(".")) from None
            if lacking := sorted(held - measured.keys()):
                raise ArithmeticError(f"{lacking[0]} has no value")
            return {"p_out": _powers(p, solution.state).p_out if holds_power else math.nan, **measured}, solution

        held = {loop.hold for loop in self.loops} & {each.name for each in p.binding.circuit.measures}
        holds_power = p.binding.on_chain and any(loop.hold == "p_out" for loop in self.loops)
        as_set = {loop.parameter: self.value(loop.parameter.lower()) for loop in self.loops}
        regulated, solution = regulate(self.loops, attempt, start or as_set, bool(start))
        if solution.transient and p.binding.on_chain and not holds_power:  # now with the states before its event
            solution = replace(solved_at(regulated, is_trial=False), transient=solution.transient)
        return replace(solution, regulated=regulated)

    def value(self, key: str) -> float:
        """A `.param`'s or an element's, at the nominal point."""
        return self.nominal.values[key] if self.p.binding.formulas.is_parameter(key) else self.level(key)

    def solve(self, p: Point, start: Mapping[str, float] | None = None, keep: bool = False) -> Solution:
        """`p.own` holds only what differs from the design. Loops begin at `start`, the solution of a like case."""
        design = self
        for _ in range(MOST_ROUNDS):  # until each ceramic has the capacitance of the bias that it gets
            solution = design._solved(p, start, keep)
            if is_settled(design.kept, kept := kept_in(solution.trace, self.ceramics)):
                return solution
            design, start = replace(design, kept=kept), solution.regulated
        raise ArithmeticError("the ceramics' capacitance and their bias do not settle: use film or C0G")

    def _solved(self, p: Point, start: Mapping[str, float] | None, keep: bool) -> Solution:
        seen, levels, actual = self._circuit(p, p.own)
        key = tuple(seen.values.values()), frozenset(levels.items())
        if key in self.solutions:
            return self.solutions[key]
        solution = self._regulated(p, start) if self.loops else self._solution(p, seen, levels, actual)
        if keep:
            self.solutions[key] = solution
        return solution

    def aged(self, p: Point, solution: Solution, cans: Mapping[Element, Capacitor]) -> Trace:
        """The capacitors' currents with these cans at the end of their life."""
        levels = dict(solution.levels)
        for store, can in cans.items():
            esr, C = can.aged(1.0)
            levels[store.key] = levels.get(store.key, self.level(store.key)) * float(C)
            if stated_resistance(p, store, solution.values) is not None:
                own = {store.key + RSER, *(each.key for each in self.parts[store] or ())}
                levels |= {key: levels[key] * float(esr) for key in own & levels.keys()}
        return steady_state(p.binding, solution.values, levels, solution.trace, p.binding.aged_simulation).trace
