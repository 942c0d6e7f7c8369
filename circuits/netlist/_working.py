"""The steady states before, between and after a netlist's changes: the one that it lives in, and others that last."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from circuits._engine import MOMENT, Trace
from circuits._model import Disturbed, Infeasible
from circuits._model.quantity import format_quantity
from circuits._spice import at

from ._binding import Binding
from ._recent import steady_state
from ._state import SteadyState

BRIEF = 0.01  # of the time that the changes take: a shorter wait is no state at all
LASTING = 2.0  # s, from which on a wait between two changes heats the parts as if it were for good; an assumption
MOST_TRIED = 3  # states between two changes
HEAVIER, OVERLOAD, COLLAPSED, DEAD = 1.05, 1.5, 0.7, 0.01  # ratios of two states' powers, voltages or currents
BEFORE, AFTER = "before the event", "after the event"
_SURGE = (
    f"The load takes more for under {LASTING:g} s in the event. That counts as a surge, so the parts are sized for the "
    "lighter load. If the heavier one can last, let the event end in it."
)


class Powers(NamedTuple):
    p_in: float
    p_out: float


class State(NamedTuple):
    """`values` hold its moment, unless it is the last. The first lasts, and the last if the changes are over."""

    when: str
    values: Mapping[str, float]
    steady: SteadyState
    powers: Powers
    lasts: bool = True

    def is_a_fault_beside(self, other: "State") -> bool:
        """A short circuit takes more from the supply, and gives the load less."""
        own, usual = self.powers, other.powers
        return own.p_in > HEAVIER * usual.p_in and own.p_out < COLLAPSED * usual.p_out


class Working(NamedTuple):
    """`final` is the state after all changes, or None where there is none. The parts must also bear the `others`."""

    values: Mapping[str, float]
    steady: SteadyState
    final: Trace | None
    notes: Sequence[str] = ()
    others: Sequence[State] = ()


def _earlier(
    binding: Binding,
    values: Mapping[str, float],
    levels: Mapping[str, float],
    changes: Sequence[tuple[float, float]],
    final: Trace | None,
) -> Iterator[tuple[str, Mapping[str, float], SteadyState, bool]]:
    """Late in each wait, the first wait first and then the longest."""
    waits = zip([0.0, *(end for _, end in changes)], (start for start, _ in changes), strict=False)
    long = [(a, b) for a, b in waits if b - a > min(BRIEF * changes[-1 if a else 0][1], LASTING)]
    for start, end in sorted(long, key=lambda wait: (wait[0] > 0, wait[0] - wait[1]))[: 1 + MOST_TRIED]:
        then = {**values, MOMENT: end - 1e-3 * (end - start)}
        try:
            steady = steady_state(binding, then, levels, like=final)
        except Disturbed:
            raise
        except (ArithmeticError, Infeasible):
            continue
        when = f"from {format_quantity(float(f'{start:.2g}'), 's')} on" if start else BEFORE
        yield when, then, steady, not start or end - start >= LASTING


def _lived_in(states: Sequence[State]) -> State:
    """The last, or the first if it works harder or the last is a fault. One between, only if both are next to dead."""
    best = states[0]
    for each in states[1:]:
        own, most = each.powers, best.powers
        is_heavier = own.p_in > HEAVIER * most.p_in and own.p_out > HEAVIER * most.p_out + 1e-6
        outlasts = not best.lasts and own.p_out > DEAD * most.p_out
        if DEAD * own.p_out > most.p_out + 1e-6 or (
            each.when == BEFORE and (is_heavier or outlasts or best.is_a_fault_beside(each))
        ):
            best = each
    return best


def _asks_more(binding: Binding, other: State, working: State) -> bool:
    """Of any part. The event judges the voltages that come in it, and a dead load's currents mean nothing."""
    voltages = [x.voltage for x in binding.stores if x.kind == "c"] if other.when == BEFORE else []
    currents = [x.current for x in binding.stores] + [x for n in binding.positions for x in n.probes if x.kind == "i"]
    if other.powers.p_out <= DEAD * working.powers.p_out:
        currents = []

    def sizes(trace: Trace) -> tuple[list[float], list[float]]:
        return (
            [trace.statistics(trace.signals[each]).rms for each in currents],
            [float(np.abs(trace.signals[each]).max()) for each in voltages],
        )

    return any(
        (np.array(there) > HEAVIER * np.array(here) + DEAD * max(here, default=0.0)).any()
        for there, here in zip(sizes(other.steady.trace), sizes(working.steady.trace), strict=True)
    )


def _notes(best: State, states: Sequence[State], others: Sequence[State]) -> Iterator[str]:
    if best.when != AFTER:
        last = states[0]
        why = (
            "the load takes less at the end of .tran" if last.when == AFTER and last.lasts else "the event leaves none"
        )
        yield f"Lives and losses are those of the steady state {best.when}, since {why}."
    elif others:
        yield f"Lives and losses are those of the steady state {AFTER}."
    for each in others:
        yield f"The parts are also sized and checked for the steady state {each.when}."
    if any(not each.lasts and each.powers.p_out > OVERLOAD * best.powers.p_out for each in states):
        yield _SURGE


def working_state(
    binding: Binding,
    values: Mapping[str, float],
    levels: Mapping[str, float],
    changes: Sequence[tuple[float, float]],
    powers_of: Callable[[SteadyState], Powers],
    is_trial: bool = False,
) -> Working:
    """Where only the transient is measured, the state after it need not exist.

    A trial is only for its measures, which see no earlier state.
    """
    try:
        last = steady_state(binding, values, levels)
    except ArithmeticError as error:
        if isinstance(error, Disturbed) or binding.measures.asks_for_steady_state or not binding.measures.timed:
            raise
        last, failure = None, str(error)
    final = last.trace if last else None
    if last and is_trial:
        return Working(values, last, final)
    assert binding.circuit.transient
    is_over = changes[-1][1] < at(binding.circuit.transient.stop, values)
    found = [(AFTER, values, last, is_over)] if last else []
    found += _earlier(binding, values, levels, changes, final)
    states = [State(when, then, steady, powers_of(steady), lasts) for when, then, steady, lasts in found]
    if not states:
        raise ArithmeticError(failure)
    best = _lived_in(states)
    lasting = (each for each in states if each is not best and each.lasts and not each.is_a_fault_beside(best))
    others = [each for each in lasting if _asks_more(binding, each, best)]
    return Working(best.values, best.steady, final, list(_notes(best, states, others)), others)
