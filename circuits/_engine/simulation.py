"""One circuit and the signals that are wanted of it, on either engine."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

from circuits._model import Disturbed
from circuits._spice import TRANSISTORS, Circuit, Probe, Settable

from . import ngspice
from .changes import at_a_moment
from .engine import solve
from .event import Event, Span
from .formulas import MOMENT
from .network import Network
from .recording import TooLong
from .sampling import UNMETERED, Metered
from .trace import Trace
from .transient import Follower
from .transistors import Idealised, is_forced
from .transistors.drives import Drive
from .transistors.models import sign_of
from .unsuited import Unsuited

Solver = Callable[..., Any]  # from the values to a Trace, or from those and a Span to an Event
Found = TypeVar("Found", Trace, Event)
_TAKES_OVER = "So ngspice runs the circuit, which is far slower."


class _Variant:
    """The circuit with some elements set from outside, and its solver on each engine."""

    def __init__(
        self, settable: Settable, probes: list[Probe], in_time: bool, has_moment: bool, metered: Metered
    ) -> None:
        self.settable, self.probes, self.in_time, self.metered = settable, probes, in_time, metered
        self.circuit = at_a_moment(settable.circuit) if has_moment else settable.circuit

    def _of(self, idealised: Idealised) -> Solver:
        return idealised.event if self.in_time else idealised.solve

    @cached_property
    def ours(self) -> Solver | Unsuited:
        """Or why there is none."""
        for each in self.circuit.elements.values():
            if each.foreign and each.kind not in TRANSISTORS:
                return Unsuited(each, each.foreign.remedy)
        try:
            if self.circuit.of_kind(TRANSISTORS):
                return self._of(Idealised(self.circuit, self.probes))
            if self.in_time:
                return Follower(self.circuit, self.probes).event
            network = Network(self.circuit, self.probes)
        except Unsuited as reason:
            return reason.with_traceback(None)
        metered = self.metered
        return lambda values: solve(network, values, metered)

    @cached_property
    def theirs(self) -> Solver:
        if any(is_forced(each, self.circuit) for each in self.circuit.elements.values()):
            return self._of(Idealised(self.circuit, self.probes, ngspice.solve))
        return partial(ngspice.event if self.in_time else ngspice.solve, self.circuit, self.probes)

    @cached_property
    def drives(self) -> dict[str, tuple[Drive, int]]:
        """Of the gates that are driven against their own source, by the transistor's key, with its polarity."""
        every = {each: Drive(self.circuit, each, *each.nodes[1:3]) for each in self.circuit.of_kind("mz")}
        return {x.key: (drive, sign_of(x)) for x, drive in every.items() if drive.reference == x.nodes[2]}

    @property
    def is_plain(self) -> bool:
        """Whether our engine solves it as it is written, so that ngspice could do no better."""
        elements = self.circuit.elements.values()
        return not any(each.behaviour or (each.foreign and not is_forced(each, self.circuit)) for each in elements)


def _bare(error: Exception) -> Exception:
    """Without the frames that it came through. They hold signals, which a ring of references would keep for long."""
    error.__context__ = None
    return error.with_traceback(None)


def _noted(found: Found, note: str) -> Found:
    return replace(found, notes=[note, *found.notes])


class Simulation:
    """`engine` is "builtin", "ngspice", or "auto": ours where it can run the circuit, and else ngspice.

    The choice is made for each trace and event anew, so that no run hangs on those before it. Their `levels` give
    elements other values than the netlist's, by key. The engine that found `like` finds them.
    """

    def __init__(
        self, circuit: Circuit, probes: Iterable[Probe], engine: str = "builtin", metered: Metered = UNMETERED
    ) -> None:
        self._metered = metered
        self.circuit, self.probes, self._engine = circuit, list(dict.fromkeys(probes)), engine
        self._variants: dict[tuple[frozenset[str], bool, bool], _Variant] = {}

    def _variant(self, keys: frozenset[str], in_time: bool, has_moment: bool = False) -> _Variant:
        if (key := (keys, in_time, has_moment)) not in self._variants:
            self._variants[key] = _Variant(
                Settable(self.circuit, keys), self.probes, in_time, has_moment, self._metered
            )
        return self._variants[key]

    def prepare(self, keys: frozenset[str] = frozenset(), in_time: bool = False) -> None:
        """For runs that set these elements. Raises ValueError if no engine that may be used can take the circuit."""
        if self._engine == "ngspice":
            ngspice.program()
        elif isinstance(reason := self._variant(keys, in_time).ours, Unsuited):
            self._allow_ngspice(reason)

    def _allow_ngspice(self, reason: Unsuited) -> None:
        if self._engine != "auto":
            raise ValueError(f'{reason} With engine = "auto" or "ngspice", ngspice runs the circuit.')
        if not ngspice.is_installed():
            raise ngspice.NotInstalled(f"{reason} Or install the program ngspice, which then runs the circuit.")

    def trace(
        self, values: Mapping[str, float], levels: Mapping[str, float], like: Trace | Event | None = None
    ) -> Trace:
        """The steady state after all that happens once, or at the MOMENT that the values hold."""
        variant = self._variant(frozenset(levels), False, MOMENT in values)
        found: Trace = self._found(variant, like, variant.settable.values(values, levels))
        return found

    def gate_voltage(self, key: str, values: Mapping[str, float], levels: Mapping[str, float]) -> float | None:
        """That which turns a MOSFET or an IGBT on, where independent sources alone set it."""
        variant = self._variant(frozenset(levels), False)
        if key not in variant.drives:
            return None
        drive, sign = variant.drives[key]
        swing = drive.swing(variant.settable.values(values, levels), sign)
        return swing.high if swing and swing.frequency else None

    def event(
        self, values: Mapping[str, float], levels: Mapping[str, float], span: Span, like: Trace | Event | None = None
    ) -> Event:
        """That span of the transient."""
        variant = self._variant(frozenset(levels), True)
        found: Event = self._found(variant, like, variant.settable.values(values, levels), span)
        return found

    def _found(self, variant: _Variant, like: Trace | Event | None, *given: object) -> Any:
        if self._engine == "ngspice" or isinstance(like, ngspice.NgspiceTrace | ngspice.NgspiceEvent):
            ngspice.program()
            return variant.theirs(*given)
        try:
            if not isinstance(variant.ours, Unsuited):
                return variant.ours(*given)
            reason: Exception = variant.ours
        except Unsuited as error:
            reason = _bare(error)
        except ArithmeticError as error:
            is_final = isinstance(error, TooLong) or (variant.is_plain and not variant.in_time)
            if like or self._engine != "auto" or is_final or not ngspice.is_installed():
                raise
            reason = _bare(error)
        if like:
            raise ArithmeticError(str(reason).rstrip("."))
        if isinstance(reason, Unsuited):
            self._allow_ngspice(reason)
            return _noted(variant.theirs(*given), f"{reason} {_TAKES_OVER}")
        try:
            return _noted(variant.theirs(*given), f"On the built-in engine, {reason}. {_TAKES_OVER}")
        except Disturbed:
            raise
        except (ArithmeticError, ValueError) as error:
            theirs = str(error).removeprefix("no steady state was found: ").rstrip(".")
            raise ArithmeticError(
                f"{reason}. Nor did ngspice {'run it' if variant.in_time else 'find one'}: {theirs}"
            ) from None
